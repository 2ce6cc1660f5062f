# loopback-echo.yaml as a ladder: receives with MD2, and sends each message back.

ladder: loopback-echo-ladder.txt

ports:
  1: {device: /dev/ttyUSB0, line: 9600 8N1}

tables:
  - {sr: R0, type: clink-md2, mode: 01H, start_code: STX, end_code: ETX}
