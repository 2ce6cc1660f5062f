# The manual's third high-speed link example: up to 20 machines with one program, in which only `station` differs.
# Each keeps its production data in R0-R31, and every one of them sees all of it in R1000-R1639.

station: 1
program: high-speed-machines.lua

ports:
  2: {device: /dev/ttyUSB0, high_speed_line: 115200 8E1}

instructions:
  - name: link
    type: clink-md3
    port: 2
    en: M0                              # the program turns it on in station 1 only
    table:                              # remove the rows of machines that you do not have
      - {station: 1, share: R1000, count: 32}
      - {station: 2, share: R1032, count: 32}
      - {station: 3, share: R1064, count: 32}
      - {station: 4, share: R1096, count: 32}
      - {station: 5, share: R1128, count: 32}
      - {station: 6, share: R1160, count: 32}
      - {station: 7, share: R1192, count: 32}
      - {station: 8, share: R1224, count: 32}
      - {station: 9, share: R1256, count: 32}
      - {station: 10, share: R1288, count: 32}
      - {station: 11, share: R1320, count: 32}
      - {station: 12, share: R1352, count: 32}
      - {station: 13, share: R1384, count: 32}
      - {station: 14, share: R1416, count: 32}
      - {station: 15, share: R1448, count: 32}
      - {station: 16, share: R1480, count: 32}
      - {station: 17, share: R1512, count: 32}
      - {station: 18, share: R1544, count: 32}
      - {station: 19, share: R1576, count: 32}
      - {station: 20, share: R1608, count: 32}
