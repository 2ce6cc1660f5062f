# Turns the lines that a weighing scale prints, such as "ST,GS,+0012.345kg", into registers for Modbus:
#
#     400001-400002   DR0   the weight in grams, signed, low word first
#     400003-400004   DR2   the weight in kg, as a float
#     002001          M0    the weight is stable
#     002002          M1    the weight is valid: a good line has come within the last 2 s

program: scale.lua

ports:
  4: {device: /dev/ttyUSB0, line: 9600 7E1}

listen:
  - {protocol: modbus-tcp, address: "127.0.0.1:1502"}

instructions:
  - {name: scale, type: clink-md2, port: 4, wr: R600, end_code: LF}
