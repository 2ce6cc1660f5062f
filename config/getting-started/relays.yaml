# Stands in for a relay board, on the virtual line relays.line. Y0 is its coil 000001.
station: 6
control_socket: relays.sock
ports:
  1: {device: "pty:relays.line", line: 9600 8E1, protocol: modbus-rtu}
