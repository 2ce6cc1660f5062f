# A second fbsgwd that plays the well, with its I/O rack and its drive. Each has a virtual line.
control_socket: well.sock
program: well.lua
scan_time: 100ms
ports:
  1: {device: "pty:rack.line", line: 115200 8N1, protocol: modbus-rtu}
  2: {device: "pty:drive.line", line: 115200 8N1, protocol: modbus-rtu}
memory:
  R3972: [0, 0, 4]                      # M0-M3 are the rack's inputs
  R3975: [0, 100, 2]                    # R100 and R101 are the input registers
  M0: on                                # the auto switch
