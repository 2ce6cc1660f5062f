# Stands in for a FATEK PLC with the factory's settings, on the virtual line plc.line.
control_socket: plc.sock
ports:
  1: {device: "pty:plc.line"}
memory:
  R0: 1200                              # bottles filled
  R1: 75                                # the tank's level
  D0: 60                                # bottles a minute
