# The manual's loopback test, station B: receives with MD2, and sends each message back.

program: loopback-echo.lua

ports:
  1: {device: /dev/ttyUSB0, line: 9600 8N1}

instructions:
  - {name: echo, type: clink-md2, port: 1, sr: R0, wr: R600, dn: M12}

memory:
  R0: 1                                 # receive, then transmit
  R1: 0203H                             # messages start with STX and end with ETX
