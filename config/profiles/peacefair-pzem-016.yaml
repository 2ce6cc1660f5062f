# The addresses are from the maker's register table. The PZEM-017 has another map.
manufacturer: Peacefair
model: PZEM-016
description: Single-phase energy meter. Not tried on the hardware
order: CDAB
tags:
  - {name: voltage, input: 0, scale: 0.1, unit: V}
  - {name: current, input: 1, type: uint32, scale: 0.001, unit: A}
  - {name: power, input: 3, type: uint32, scale: 0.1, unit: W}
  - {name: energy, input: 5, type: uint32, unit: Wh}
  - {name: frequency, input: 7, scale: 0.1, unit: Hz}
  - {name: power_factor, input: 8, scale: 0.01}
  - {name: alarm, input: 9, type: bool}
