# Stands in for an Eastron SDM120 energy meter, on the virtual line meter.line.
station: 5
control_socket: meter.sock
ports:
  1: {device: "pty:meter.line", line: 9600 8N1, protocol: modbus-rtu}
memory:                                 # floats, with the high word first
  R3975: [0, 0, 346]                    # R0-R345 are the input registers
  R0: [4366H, 8000H]                    # 230.5 V
  R6: [4080H, 0]                        # 4 A
  R12: [4466H, 8000H]                   # 922 W
  R18: [4466H, 8000H]                   # 922 VA
  R30: [3F80H, 0]                       # power factor 1
  R70: [4248H, 0]                       # 50 Hz
  R72: [44BEH, 0]                       # 1520 kWh imported
  R342: [44BEH, 0]                      # 1520 kWh in total
