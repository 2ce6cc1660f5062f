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

instructions:
  - name: meter 5
    type: m-bus
    port: 1
    every: 200ms
    table:
      - {station: 5, read: 400001, into: R100, count: 6, ok: M200}
  - name: meter 6
    type: m-bus
    ascii: true
    port: 2
    every: 200ms
    table:
      - {station: 6, read: 400001, into: R110, count: 6, ok: M201}
  - name: filler
    type: clink-md0
    port: 3
    every: 200ms
    table:
      - {station: 2, read: R0, into: R200, count: 2, ok: M202}
      - {station: 2, write: D0, from: D0}

memory:
  D0: 60   # bottles a minute, which the gateway writes to the PLC
