# A second fbsgwd that plays an energy meter.
station: 6
control_socket: meter-6.sock
program: meter.lua
scan_time: 100ms
ports:
  1: {device: "pty:meter-6.line", line: 9600 7E1, protocol: modbus-ascii}
