# The manual's second high-speed link example: a station other than 1 is the master, as R4054 declares.
# The others run high-speed-slave.yaml.

station: 3
program: high-speed-other-master.lua
ror: R5000-R5199

ports:
  2: {device: /dev/ttyUSB0, high_speed_line: 115200 8E1}

instructions:
  - name: link
    type: clink-md3
    port: 2
    sr: R5000
    wr: R100
    table:
      - {station: 2, share: R32, count: 32}
      - {station: 3, share: R64, count: 32}
