# Stands in for a PLC while an HMI project is tested. Point the HMI's simulator at /tmp/plc1 or at TCP port 1500.

ports:
  1:
    device: pty:/tmp/plc1

listen:
  - {protocol: fatek-tcp, address: "127.0.0.1:1500"}
  - {protocol: fatek-udp, address: "127.0.0.1:1500"}

memory:
  R0: [215, 180, 42]
  DR10: 100000
  M1: on
