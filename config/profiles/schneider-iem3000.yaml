# Each address is the register number of Schneider's manual, less 1.
# The iEM3150, iEM3250 and iEM3350 lack the exported and the reactive energy.
manufacturer: Schneider Electric
model: iEM3000
description: Three-phase energy meter. Not tried on the hardware
tags:
  - {name: current_l1, holding: 2999, type: float32, unit: A}
  - {name: current_l2, holding: 3001, type: float32, unit: A}
  - {name: current_l3, holding: 3003, type: float32, unit: A}
  - {name: current_average, holding: 3009, type: float32, unit: A}
  - {name: voltage_l1_l2, holding: 3019, type: float32, unit: V}
  - {name: voltage_l2_l3, holding: 3021, type: float32, unit: V}
  - {name: voltage_l3_l1, holding: 3023, type: float32, unit: V}
  - {name: voltage_l1, holding: 3027, type: float32, unit: V}
  - {name: voltage_l2, holding: 3029, type: float32, unit: V}
  - {name: voltage_l3, holding: 3031, type: float32, unit: V}
  - {name: voltage_average, holding: 3035, type: float32, unit: V}
  - {name: power_l1, holding: 3053, type: float32, unit: kW}
  - {name: power_l2, holding: 3055, type: float32, unit: kW}
  - {name: power_l3, holding: 3057, type: float32, unit: kW}
  - {name: power, holding: 3059, type: float32, unit: kW}
  - {name: reactive_power, holding: 3067, type: float32, unit: kvar}
  - {name: apparent_power, holding: 3075, type: float32, unit: kVA}
  - {name: power_factor_coded, holding: 3083, type: float32, description: "From -2 to 2, coded by quadrant"}
  - {name: frequency, holding: 3109, type: float32, unit: Hz}
  - {name: energy_imported, holding: 3203, type: int64, unit: Wh}
  - {name: energy_exported, holding: 3207, type: int64, unit: Wh}
  - {name: reactive_energy_imported, holding: 3219, type: int64, unit: varh}
  - {name: reactive_energy_exported, holding: 3223, type: int64, unit: varh}
