# The demo's gateway: the pumping station of the examples, wired to the simulated well of well.yaml.
# `start` copies it to a temporary folder. There it adds `web` with a new password, and `mqtt` with a broker of its own.

control_socket: gateway.sock
state_dir: state

ladder:
  files: [../examples/pumping-station.txt, ../examples/pumping-station-comments.txt]

ports:
  1: {device: rack.line, line: 115200 8N1}
  2: {device: drive.line, line: 115200 8N1}

devices:
  - {name: rack, port: 1}
  - name: drive
    port: 2
    every: 100ms
    tags:
      - {name: current, input: 1, scale: 0.1, unit: A}

io:
  - {inputs: X0-X3, device: rack, discrete: 0}
  - {inputs: R3840, device: rack, input: 0}
  - {outputs: Y0-Y2, device: rack, coil: 0}
  - {outputs: Y8, device: drive, holding: 0}
  - {outputs: R3904, device: drive, holding: 1}

tags:
  - {name: level, address: R3840, unit: cm}
  - {name: start_level, address: D11, unit: cm, writable: true, min: 160, max: 400}
  - {name: stop_level, address: D10, unit: cm, writable: true, min: 20, max: 150}
  - {name: speed, address: D12, scale: 0.01, unit: Hz, writable: true, min: 25, max: 50}
  - {name: pump_1, address: Y0, states: {0: stopped, 1: running}}
  - {name: pump_2, address: Y1, states: {0: stopped, 1: running}}

alarms:
  - {name: high-level, when: "cpu.level > 300", until: "cpu.level < 280", text: The well is about to overflow}
  - {name: dry-run, when: X3, text: The well is empty}
  - {name: tripped, when: X1 or X2, text: A pump has tripped}

recorder: {tags: [cpu, drive]}

listen:
  - {protocol: modbus-tcp, address: "127.0.0.1:0", access: read-only}   # 0 is any free port
