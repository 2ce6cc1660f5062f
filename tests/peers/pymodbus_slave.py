"""A Modbus slave that is all pymodbus, with the memory of libmodbus_slave. usage: DEVICE|PORT STATION rtu|ascii|tcp"""
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer, StartTcpServer

from pymodbus_compat import FRAMERS, TCP_SERVER_OPTIONS


def block(value_at):
    # pymodbus adds 1 to each address on the wire.
    return ModbusSequentialDataBlock(1, [value_at(n) for n in range(300)])


device, station, framing = sys.argv[1:]
memory = ModbusSlaveContext(hr=block(lambda n: 1000 + n), ir=block(lambda n: 2000 + n), co=block(lambda n: False),
                            di=block(lambda n: n % 3 == 0))
context = ModbusServerContext(slaves={int(station): memory}, single=False)
if framing == "tcp":
    StartTcpServer(context=context, address=("127.0.0.1", int(device)), **TCP_SERVER_OPTIONS)
else:
    StartSerialServer(context=context, port=device, framer=FRAMERS[framing], baudrate=115200,
                      ignore_missing_slaves=True)
