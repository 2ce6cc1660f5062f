# A new board is station 1, at 9600 8N1. Boards from before September 2021 do not speak standard Modbus.
# Boards with 16 or 32 relays have them at the coils that follow.
manufacturer: Waveshare
model: Modbus RTU Relay
description: Board with 8 relays. Not tried on the hardware
tags:
  - {name: relay_1, coil: 0, writable: true}
  - {name: relay_2, coil: 1, writable: true}
  - {name: relay_3, coil: 2, writable: true}
  - {name: relay_4, coil: 3, writable: true}
  - {name: relay_5, coil: 4, writable: true}
  - {name: relay_6, coil: 5, writable: true}
  - {name: relay_7, coil: 6, writable: true}
  - {name: relay_8, coil: 7, writable: true}
