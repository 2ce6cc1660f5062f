# Makes a FATEK PLC on port 1 look like Modbus RTU slave 17 on port 2.
# The PLC's R0-R31 appear at 400001, its M0-M15 at coil 002001, and 406001-406008 go to its D0-D7.

station: 17

ports:
  1:
    device: /dev/ttyUSB0                # the PLC's factory setting, 9600 7E1, is the default
  2:
    device: /dev/ttyUSB1
    line: 19200 8E1
    protocol: modbus-rtu

instructions:
  - name: plc
    type: clink-md0
    port: 1
    every: 100ms
    table:
      - {station: 1, read: R0, into: R0, count: 32, ok: M100}
      - {station: 1, read: M0, into: M0, count: 16}
      - {station: 1, write: D0, from: D0, count: 8}
