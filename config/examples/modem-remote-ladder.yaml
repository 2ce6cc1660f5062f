# modem-remote.yaml as a ladder. modem-collector.yaml is the other end. Each rising edge of M0 is one report:
#
#     fbsctl set M0 0 && fbsctl set M0 1 && fbsctl watch M1964-M1966 Y0 D10
#
# Y0 is on if the last report failed, and D10 counts those that got through.

station: 2
ladder: modem-remote-ladder.txt
ror: R5000-R5199

ports:
  1:
    device: /dev/ttyUSB0
    line: 9600 8N1                      # most modems do best with 8N1
    timeout: 2s                         # two modems add up to half a second to each round trip
    modem:
      number: "02-28082192"

tables:
  - sr: R5000
    type: clink-md0
    table:
      - {station: 1, write: R100, from: R0, count: 10}      # our readings
      - {station: 1, read: R200, into: R20, count: 2}       # and our set points
