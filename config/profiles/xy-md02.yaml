# The addresses are from the seller's protocol sheet. A new sensor is station 1, at 9600 8N1.
# A look-alike is sold as "MD02". One user reports even parity and a scale of 0.01 for it.
model: XY-MD02
description: Temperature and humidity sensor. Not tried on the hardware
tags:
  - {name: temperature, input: 1, type: int16, scale: 0.1, unit: °C}
  - {name: humidity, input: 2, scale: 0.1, unit: "%", device_class: humidity}
