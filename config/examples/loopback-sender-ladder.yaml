# loopback-sender.yaml as a ladder. loopback-echo-ladder.yaml is the other end. Each rising edge of M0 is one test:
#
#     fbsctl set M0 0 && fbsctl set M0 1 && fbsctl get Y1 D0
#
# Y1 is on if the last test failed, and D0 counts those that passed.

ladder: loopback-sender-ladder.txt

ports:
  1: {device: /dev/ttyUSB0, line: 9600 8N1}

tables:
  - {sr: R0, type: clink-md1, hex: 02 4F 4B 03, start_code: STX, end_code: ETX}
