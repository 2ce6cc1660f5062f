"""Stations 3 and 4 as I/O modules or drives, served by pymodbus. usage: DEVICE|PORT rtu|tcp

Each line of the input is a call of Wiring as a JSON list, and gets one line of JSON back.
"""
import json
import sys
import threading

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer, StartTcpServer

from pymodbus_compat import FRAMERS, TCP_SERVER_OPTIONS

TABLES = {"coil": "co", "discrete": "di", "holding": "hr", "input": "ir"}


class Table(ModbusSequentialDataBlock):
    def __init__(self):
        super().__init__(1, [0] * 300)  # pymodbus adds 1 to each address on the wire
        self.highest = 65535
        self.writes = []

    def setValues(self, address, values):
        self.writes.append([address - 1, *map(int, values)])
        super().setValues(address, [min(int(value), self.highest) for value in values])


class Wiring:
    """The side of the modules that the gateway cannot see."""

    def __init__(self):
        self.tables = {station: {name: Table() for name in TABLES} for station in (3, 4)}
        self.context = ModbusServerContext(slaves={}, single=False)
        for station in self.tables:
            self.plug(station)

    def plug(self, station):
        self.context[station] = ModbusSlaveContext(**{TABLES[name]: table
                                                      for name, table in self.tables[station].items()})

    def unplug(self, station):
        del self.context[station]

    def get(self, station, table, address, count):
        return self.tables[station][table].values[address:address + count]

    def set(self, station, table, address, *values):
        self.tables[station][table].values[address:address + len(values)] = values

    def writes(self, station, table):
        return self.tables[station][table].writes

    def clamp(self, station, highest):
        self.tables[station]["holding"].highest = highest

    def obey(self):
        for line in sys.stdin:
            name, *arguments = json.loads(line)
            print(json.dumps(getattr(self, name)(*arguments)), flush=True)


place, framing = sys.argv[1:]
wiring = Wiring()
threading.Thread(target=wiring.obey, daemon=True).start()
if framing == "tcp":
    StartTcpServer(context=wiring.context, address=("127.0.0.1", int(place)), ignore_missing_slaves=True,
                   **TCP_SERVER_OPTIONS)
else:
    StartSerialServer(context=wiring.context, port=place, framer=FRAMERS[framing], baudrate=115200,
                      ignore_missing_slaves=True)
