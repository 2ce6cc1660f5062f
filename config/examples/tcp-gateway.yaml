# A SCADA system reaches the meters on port 2 through Modbus TCP, while the gateway polls a boiler across the network.

station: 100

ports:
  2: {device: /dev/ttyUSB0, line: 19200 8E1}

remotes:
  boiler: {protocol: modbus-tcp, address: 192.168.1.20}

listen:
  - {protocol: modbus-tcp, address: "0.0.0.0:502", allow: 192.168.1.0/24, access: read-only}

routes:
  - {unit: 1-32, port: 2}

web: {address: "0.0.0.0:8080", allow: 192.168.1.0/24, hosts: [gateway.plant.lan]}

instructions:
  - name: boiler
    type: m-bus
    remote: boiler
    every: 1s
    table:
      - {station: 255, read: 300001, into: R0, count: 20, ok: M0}
