# The manual's first high-speed link example: station 1 is the master, and three gateways share R0-R95.
# The others run high-speed-slave.yaml. This link joins gateways only; a real PLC cannot take part.
#
# M0 starts the link and M1 aborts it. With M1967 on it goes round once, and needs M1 before the next start.

station: 1
ror: R5000-R5199

ports:
  2: {device: /dev/ttyUSB0, high_speed_line: 115200 8E1}

instructions:
  - name: link
    type: clink-md3
    port: 2
    sr: R5000
    wr: R100
    en: M0
    abt: M1
    act: M10
    err: M11
    table:                              # each station sends its block, and all the others receive it
      - {station: 1, share: R0, count: 32}
      - {station: 2, share: R32, count: 32, ok: M102}
      - {station: 3, share: R64, count: 32, ok: M103}
