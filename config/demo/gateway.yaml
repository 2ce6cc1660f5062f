# The demo's gateway. Paths are relative to this file, which `start` copies to a temporary folder.

control_socket: gateway.sock

ports:
  1: {device: meter-5.line, line: 19200 8E1}
  2: {device: meter-6.line, line: 9600 7E1}
  3: {device: plc.line}
  4: {device: "pty:hmi.line", line: 19200 8N1, protocol: modbus-rtu}

listen:
  - {protocol: modbus-tcp, address: "127.0.0.1:0"}   # 0 is any free port

web: {address: "127.0.0.1:0", hosts: []}

mqtt: {broker: "mqtt://127.0.0.1:1883", prefix: demo, commands: true}   # `start` puts in its own broker's port

devices:
  - name: meter
    port: 1
    station: 5
    every: 200ms
    order: CDAB
    tags:
      - {name: voltage, address: 400001, type: float32, unit: V, into: R100, ok: M200}
      - {name: current, address: 400003, type: float32, unit: A, into: R102}
      - {name: power, address: 400005, type: float32, unit: kW, into: R104}
  - name: filler
    port: 3
    protocol: fatek
    station: 2
    every: 200ms
    tags:
      - {name: bottles, address: R0, ok: M202}
      - {name: level, address: R1, unit: "%", description: Of the tank}
      - {name: speed, address: D0, unit: 1/min, writable: true, max: 600}

instructions:   # the PLC's own way to poll
  - name: meter 6
    type: m-bus
    ascii: true
    port: 2
    every: 200ms
    table:
      - {station: 6, read: 400001, into: R110, count: 6, ok: M201}
