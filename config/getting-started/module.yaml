# Stands in for a Modbus I/O module, on the virtual line module.line.
# M0 and M1 are its digital inputs, R0 is its analog input, and Y0 is its relay.
station: 6
control_socket: module.sock
ports:
  1: {device: "pty:module.line", line: 19200 8E1, protocol: modbus-rtu}
memory:
  R3972: [0, 0, 2]                      # discrete inputs 0 and 1
  R3975: [0, 0, 1]                      # input register 0
  M0: on                                # the auto switch
  R0: 315                               # 31.5 °C
