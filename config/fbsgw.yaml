# yaml-language-server: $schema=/usr/share/fbsgw/fbsgw.schema.json
# The configuration of fbsgwd. As it stands, it opens no serial device and listens only on its control socket.
# Remove the # from what you need, indent with spaces, and apply the result with:
#
#     sudo fbsctl reload
#
# `man fbsgw.yaml` has every key. /usr/share/doc/fbsgw has docs/getting-started.md, and whole plants in examples.

station: 1                              # this CPU's number as a slave, 1 to 254
control_socket: /run/fbsgw/control.sock # where fbsctl finds the daemon

#ports:                                 # 1 to 4; only `device` is required
#  1:                                   # an HMI reads and writes the registers here
#    device: /dev/ttyS1                 # or pty:/run/fbsgw/plc1, a virtual line
#    line: 19200 8E1                    # default 9600 7E1, as on the PLC
#    protocol: modbus-rtu               # fatek (default), modbus-rtu or modbus-ascii
#    modem: false                       # true if it comes through a modem
#  2:                                   # the line of the devices below
#    device: /dev/ttyUSB0               # a name in /dev/serial/by-id survives replugging
#    line: 9600 8N1
#    timeout: 500ms
#    retries: 0                         # further tries after a time-out
#    echo: false                        # true if the adapter receives its own bytes
#    rs485: false                       # true if the kernel must switch the direction

#listen:                                # anybody who connects can read; `tls` can ask for a certificate
#  - {protocol: fatek-tcp, address: "127.0.0.1:1500"}
#  - protocol: modbus-tcp
#    address: "0.0.0.0:502"             # on every network of this machine
#    allow: [192.168.1.0/24]            # who may connect
#    writable: [D0-D99]                 # what they may write; or `access: read-only`

#routes:                                # clients of the listeners reach these stations on the line
#  - {unit: 5-9, port: 2}

#web:                                   # the page, and /metrics
#  address: "127.0.0.1:8080"
#  hosts: [gateway.plant.lan]           # the names that it answers to, beside IP addresses and localhost
#  #password_file: users.htpasswd       # from `htpasswd -B`
#  #operators: [shift]                  # they set tags and acknowledge alarms; beyond loopback this needs `tls`
#  #engineers: [maintenance]            # they also set elements, force, and send RUN and STOP

#devices:                               # values by name; `fbsctl tags` shows them
#  - {name: main, port: 2, station: 1, profile: eastron-sdm630}
#  - name: boiler
#    port: 2
#    station: 2
#    every: 5s
#    tags:                              # `fbsctl import` makes a profile of a register map
#      - {name: flow, address: 300002, type: int16, scale: 0.1, unit: °C, into: R200}
#      - {name: set_point, address: 400011, writable: true, min: 20, max: 80}

#io:                                    # the program's terminals; read docs/io.md before you drive a motor
#  - {inputs: X0-X7, device: boiler, discrete: 0}
#  - {outputs: Y0-Y7, device: boiler, coil: 0}

#mqtt:                                  # publishes every tag
#  broker: mqtt://192.168.1.5           # or mqtts:// for TLS
#  prefix: plant/hall-1

#ladder: plant.txt                      # WinProladder's mnemonic printout, beside this file

#instructions:                          # the PLC's way to poll, without a ladder
#  - name: meters
#    type: m-bus                        # or clink-md0 for FATEK PLCs
#    port: 2
#    every: 200ms
#    table:
#      - {station: 5, read: 400001, into: R100, count: 10, ok: M200}
#      - {station: 5, write: 400101, from: D0, count: 2}

#save_interval: 30s                     # the most that a power cut can take of a program's or a poll's changes

#memory:                                # values at start-up, which win over retained ones
#  D0: [10, 20]
