# The manual's modem example, the collecting station. It needs no number and no program: it answers every call, and
# modem-remote.yaml does the rest. The remote station's readings arrive in R100-R109, for a SCADA system to fetch.

station: 1

ports:
  1: {device: /dev/ttyUSB0, line: 9600 8N1, modem: true}

listen:
  - {protocol: modbus-tcp, address: "127.0.0.1:1502"}

memory:
  R200: [750, 20]                       # the remote station's set points
