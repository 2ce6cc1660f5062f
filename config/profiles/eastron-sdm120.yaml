# The addresses are those that the mbmd, modpoll and GrugBus projects use.
manufacturer: Eastron
model: SDM120
description: Single-phase energy meter. Not tried on the hardware
max_registers: 50              # some SDM meters refuse more
tags:
  - {name: voltage, input: 0, type: float32, unit: V}
  - {name: current, input: 6, type: float32, unit: A}
  - {name: power, input: 12, type: float32, unit: W}
  - {name: apparent_power, input: 18, type: float32, unit: VA}
  - {name: reactive_power, input: 24, type: float32, unit: var}
  - {name: power_factor, input: 30, type: float32}
  - {name: frequency, input: 70, type: float32, unit: Hz}
  - {name: energy_imported, input: 72, type: float32, unit: kWh}
  - {name: energy_exported, input: 74, type: float32, unit: kWh}
  - {name: reactive_energy_imported, input: 76, type: float32, unit: kvarh}
  - {name: reactive_energy_exported, input: 78, type: float32, unit: kvarh}
  - {name: energy, input: 342, type: float32, unit: kWh}
  - {name: reactive_energy, input: 344, type: float32, unit: kvarh}
