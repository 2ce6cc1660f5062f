# The addresses are from Eastron's SDM630 Modbus protocol, V1.8. `energy` is import plus export.
manufacturer: Eastron
model: SDM630
description: Three-phase energy meter. Not tried on the hardware
max_registers: 50              # the manual allows 80, but some SDM meters refuse more than 50
max_gap: 6                     # joins the totals and the counters in one read
order: ABCD                    # a setting of the meter can reverse the words: then give CDAB
tags:
  - {name: voltage_l1, input: 0, type: float32, unit: V}
  - {name: voltage_l2, input: 2, type: float32, unit: V}
  - {name: voltage_l3, input: 4, type: float32, unit: V}
  - {name: current_l1, input: 6, type: float32, unit: A}
  - {name: current_l2, input: 8, type: float32, unit: A}
  - {name: current_l3, input: 10, type: float32, unit: A}
  - {name: power_l1, input: 12, type: float32, unit: W}
  - {name: power_l2, input: 14, type: float32, unit: W}
  - {name: power_l3, input: 16, type: float32, unit: W}
  - {name: apparent_power_l1, input: 18, type: float32, unit: VA}
  - {name: apparent_power_l2, input: 20, type: float32, unit: VA}
  - {name: apparent_power_l3, input: 22, type: float32, unit: VA}
  - {name: reactive_power_l1, input: 24, type: float32, unit: var}
  - {name: reactive_power_l2, input: 26, type: float32, unit: var}
  - {name: reactive_power_l3, input: 28, type: float32, unit: var}
  - {name: power_factor_l1, input: 30, type: float32}
  - {name: power_factor_l2, input: 32, type: float32}
  - {name: power_factor_l3, input: 34, type: float32}
  - {name: power, input: 52, type: float32, unit: W}
  - {name: apparent_power, input: 56, type: float32, unit: VA}
  - {name: reactive_power, input: 60, type: float32, unit: var}
  - {name: power_factor, input: 62, type: float32}
  - {name: frequency, input: 70, type: float32, unit: Hz}
  - {name: energy_imported, input: 72, type: float32, unit: kWh}
  - {name: energy_exported, input: 74, type: float32, unit: kWh}
  - {name: reactive_energy_imported, input: 76, type: float32, unit: kvarh}
  - {name: reactive_energy_exported, input: 78, type: float32, unit: kvarh}
  - {name: energy, input: 342, type: float32, unit: kWh}
  - {name: reactive_energy, input: 344, type: float32, unit: kvarh}
