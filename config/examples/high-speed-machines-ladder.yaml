# high-speed-machines.yaml as a ladder: up to 20 machines with one program, in which only `station` differs.
# Each keeps its production data in R0-R31, and every one of them sees all of it in R1000-R1639.

station: 1
ladder: high-speed-machines-ladder.txt

ports:
  2: {device: /dev/ttyUSB0, high_speed_line: 115200 8E1}

memory:
  D0: 20                                # the number of machines
  D1: 1                                 # the master's station
