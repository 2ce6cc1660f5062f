# cycling.yaml as a ladder: automatic cycling with error logging, for M-BUS on port 1 and MD0 on port 2.
# Start and stop them with: fbsctl set M1 1, fbsctl set M2 1

ladder: cycling-ladder.txt
ror: R5000-R5399                        # no HMI can overwrite the tables

ports:
  1: {device: /dev/ttyUSB0, line: 9600 8E1}
  2: {device: /dev/ttyUSB1}

tables:
  - sr: R5000
    type: m-bus
    table:
      - {station: 5, read: 400001, into: R100, count: 10}
      - {station: 6, read: 400001, into: R110, count: 10}
  - sr: R5200
    type: clink-md0
    table:
      - {station: 2, read: R0, into: R200, count: 8}
      - {station: 3, read: R0, into: R208, count: 8}
