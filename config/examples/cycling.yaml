# The manual's automatic cycling with error logging, for M-BUS on port 1 and MD0 on port 2.
# A port's ready relay falls during each transaction, so `M1 and M1960` gives a new edge after every one.
# Start and stop them with: fbsctl set M1 1, fbsctl set M2 1

program: cycling.lua
ror: R5000-R5399                        # no HMI can overwrite the tables

ports:
  1: {device: /dev/ttyUSB0, line: 9600 8E1}
  2: {device: /dev/ttyUSB1}

instructions:
  - name: modbus
    type: m-bus
    port: 1
    sr: R5000
    wr: D0
    en: M1 and M1960
    act: M10
    err: M11
    dn: M12
    table:
      - {station: 5, read: 400001, into: R100, count: 10}
      - {station: 6, read: 400001, into: R110, count: 10}
  - name: fatek
    type: clink-md0
    port: 2
    sr: R5200
    wr: D20
    en: M2 and M1962
    act: M20
    err: M21
    dn: M22
    table:
      - {station: 2, read: R0, into: R200, count: 8}
      - {station: 3, read: R0, into: R208, count: 8}
