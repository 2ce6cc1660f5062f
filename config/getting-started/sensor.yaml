# Stands in for a temperature sensor, on the virtual line sensor.line. R0 is its register 400001, in 0.1 °C.
station: 5
control_socket: sensor.sock
ports:
  1: {device: "pty:sensor.line", line: 9600 8E1, protocol: modbus-rtu}
memory:
  R0: 215
