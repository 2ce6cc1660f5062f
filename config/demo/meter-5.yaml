# A second fbsgwd that plays an energy meter.
station: 5
control_socket: meter-5.sock
program: meter.lua
scan_time: 100ms
ports:
  1: {device: "pty:meter-5.line", line: 19200 8E1, protocol: modbus-rtu}
