# A well with two pumps, which take turns on one drive. docs/io.md explains what happens after each kind of fault.
# Change a set point with: fbsctl set cpu.stop_level 80

ladder:
  files: [pumping-station.txt, pumping-station-comments.txt]

ports:
  2: {device: /dev/ttyUSB0, line: 115200 8N1}

devices:
  - {name: rack, port: 2, station: 3}
  - name: drive
    port: 2
    station: 4
    tags:
      - {name: current, input: 0, scale: 0.1, unit: A}

io:
  - {inputs: X0-X3, device: rack, discrete: 0}
  - {inputs: R3840, device: rack, input: 0}          # the level, in cm
  - {outputs: Y0-Y2, device: rack, coil: 0}
  - {heartbeat: 500ms, device: rack, coil: 15}       # for a watchdog relay in the contactors' supply
  - {outputs: Y8, device: drive, holding: 0}         # bit 0 of the control word
  - {outputs: R3904, device: drive, holding: 1}      # the speed, in 0.01 Hz

tags:
  - {name: level, address: R3840, unit: cm}
  - {name: stop_level, address: D10, unit: cm, writable: true, min: 20, max: 150}
  - {name: start_level, address: D11, unit: cm, writable: true, min: 160, max: 400}
  - {name: speed, address: D12, scale: 0.01, unit: Hz, writable: true, min: 25, max: 50}
  - {name: pump_1_hours, address: D22, type: uint32, unit: h}
  - {name: pump_2_hours, address: D32, type: uint32, unit: h}

web: {address: 127.0.0.1:8080}
