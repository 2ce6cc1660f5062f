# A second fbsgwd that plays a FATEK PLC.
station: 2
control_socket: plc.sock
program: plc.lua
scan_time: 50ms
ports:
  1: {device: "pty:plc.line"}
