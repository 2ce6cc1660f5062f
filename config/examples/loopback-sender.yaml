# The manual's loopback test, station A: sends a message with MD1 and compares what comes back.
# loopback-echo.yaml is the other end. Each rising edge of M0 is one test:
#
#     fbsctl set M0 0 && fbsctl set M0 1 && fbsctl get Y1 D0
#
# Y1 is on if the last test failed, and D0 counts those that passed.

program: loopback-sender.lua

ports:
  1: {device: /dev/ttyUSB0, line: 9600 8N1}

instructions:
  - {name: test, type: clink-md1, port: 1, sr: R0, wr: R100, en: M0, act: M10, err: M11, dn: M12}

memory:
  R0: 1                                 # transmit, then receive
  R1: 0203H                             # the reply starts with STX and ends with ETX
  R2: 4                                 # the message's length
  R3: [02H, 4FH, 4BH, 03H]              # STX O K ETX
