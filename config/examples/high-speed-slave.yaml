# A slave on the high-speed link. It needs no table: the master tells it what to send.

station: 2                              # each gateway needs its own

ports:
  2:
    device: /dev/ttyUSB0
    protocol: high-speed                # turns M1958 on
    high_speed_line: 115200 8E1
