# A second fbsgwd that plays a FATEK PLC.
station: 2
control_socket: plc.sock
ladder: [plc.txt, plc-comments.txt]
web: {address: "127.0.0.1:0", hosts: []}
ports:
  1: {device: "pty:plc.line"}
memory:
  D0: 60   # bottles a minute
