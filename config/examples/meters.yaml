# Polls two Modbus RTU meters, and offers their values to a SCADA system over Modbus TCP.
# R100 is holding register 400101 there, and M200 is coil 002201.

ports:
  2:
    device: /dev/ttyUSB0
    line: 9600 8E1
    timeout: 300ms

listen:
  - {protocol: modbus-tcp, address: "127.0.0.1:1502"}

instructions:
  - name: meters
    type: m-bus
    port: 2
    every: 500ms
    table:                              # an `ok` relay falls as soon as its values are stale
      - {station: 5, read: 300001, into: R100, count: 10, ok: M200}
      - {station: 6, read: 400001, into: R110, count: 10, ok: M201}
