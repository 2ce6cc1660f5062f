"""The files in config/examples, run as they are shipped."""
import pytest

from modules import DRIVE, RACK, Modules
from plant import End, fatek, mbpoll, wait_for

in_lua_and_ladder = pytest.mark.parametrize("language", ["", "-ladder"], ids=["lua", "ladder"])


def test_meters(plant):
    gateway = plant.example("meters", "pty:line")
    plant.pymodbus_slave("line", 5, "rtu")
    gateway.await_values("M200", [1, 0])
    host, port = gateway.address()
    assert mbpoll("-r", 101, "-p", port, host) == [2000]
    assert mbpoll("-t", 0, "-r", 2201, "-c", 2, "-p", port, host) == [1, 0]


def test_fatek_bridge_in_front_of_the_hmi_test_plc(plant):
    plc = plant.example("hmi-test", "pty:plc")
    bridge = plant.example("fatek-bridge", "plc", "pty:scada")
    End(plant.connect(plc.address()).fileno()).ask(fatek("014601DR00010"), fatek("01460000186A0"))
    bridge.await_values("M0", [0, 1])
    scada = ["-m", "rtu", "-P", "none", "-a", 17, plant.folder / "scada"]
    assert mbpoll("-c", 3, *scada) == [215, 180, 42]
    mbpoll("-r", 6008, *scada, 99)
    plc.await_values("D7", [99])


@in_lua_and_ladder
def test_automatic_cycling_with_error_logging(plant, language):
    gateway = plant.example(f"cycling{language}", "pty:modbus", "pty:fatek")
    plant.daemon("station: 5\nports: {1: {device: modbus, protocol: modbus-rtu}}\nmemory: {R9: 55}", "meter")
    plc = plant.daemon("station: 2\nports: {1: {device: fatek}}\nmemory: {R7: 22}", "plc")
    gateway.set("M1", 1, 1)
    gateway.await_values("R109", [55])
    gateway.await_values("R207", [22])
    gateway.await_values("D1000", [0x0A01, 0x0603, 0x0A01, 0x0346])  # stations 6 and 3 are missing
    plc.set("R7", 23)
    gateway.await_values("R207", [23])
    assert "read-only" in gateway.ctl("set", "R5002", 9).stderr


@in_lua_and_ladder
def test_loopback_pair(plant, language):
    sender = plant.example(f"loopback-sender{language}", "pty:line")
    echo = plant.example(f"loopback-echo{language}", "line")

    def send(*message):
        sender.set("R2", len(message), *message)
        sender.set("M0", 0)
        sender.set("M0", 1)
        sender.await_values("M12", [1])
        return sender.get("Y1", "D0")

    assert send(2, ord("O"), ord("K"), 3) == [0, 1]
    assert send(2, *range(10, 60), 3) == [0, 2]
    echo.close()
    assert send(2, 3) == [1, 2]


def test_high_speed_link_of_three_daemons(plant):
    lines = plant.shared_line("a", "b", "c")
    master = plant.example("high-speed-master", lines[0])
    stations = [master] + [plant.example("high-speed-slave", lines[n - 1], station=n) for n in (2, 3)]
    for n, station in enumerate(stations):
        station.set(f"R{32 * n}", *range(32 * n + 1, 32 * n + 33))
    master.set("M0", 1)
    for station in stations:
        station.await_values("R0", range(1, 97))

    stations[2].close()
    master.await_values("M102", [1, 0])
    wait_for(lambda: master.get("R4058") + [master.get("R4059")[0] >> 8], [3, 0x0A])
    returned = plant.example("high-speed-slave", lines[2], station=3)
    returned.await_values("R0", range(1, 65))
    master.await_values("M102", [1, 1])

    master.set("M1967", 1)
    master.await_values("M1962", [1, 1])


def test_high_speed_link_with_another_master(plant):
    slave = plant.example("high-speed-slave", "pty:line")
    master = plant.example("high-speed-other-master", "line")
    slave.set("R32", 2)
    master.set("R95", 3)
    master.await_values("R32", [2])
    slave.await_values("R95", [3])
    assert master.get("R4054") == [0x5503]


@in_lua_and_ladder
def test_high_speed_machines_with_one_program(plant, language):
    lines = plant.shared_line("1", "2", "20")
    machines = {int(n): plant.example(f"high-speed-machines{language}", n, station=n) for n in lines}
    for n, machine in machines.items():
        machine.set("R0", *[n] * 32)
    for machine in machines.values():
        machine.await_values("R1000", [1] * 32 + [2] * 32 + [0] * 544 + [20] * 32)


def test_high_speed_machines_in_ladder_with_another_master(plant):
    lines = plant.shared_line("2", "3")
    slave, master = (plant.example("high-speed-machines-ladder", n, station=int(n)) for n in lines)
    for station, value in (slave, 22), (master, 33):
        station.set("R0", value)
        station.set("D1", 3)
    master.await_values("R1032", [22])
    slave.await_values("R1064", [33])
    assert master.get("R4054", "M1958") == [0x5503, 0]


def test_weighing_scale(plant):
    gateway = plant.example("scale", "pty:line")
    scale = plant.open("line")
    host, port = gateway.address()

    def shows(line, relays):
        scale.send(line)
        return gateway.get("M0", 2) == relays

    wait_for(lambda: shows(b"ST,GS,+0012.345kg\r\n", [1, 1]))
    assert mbpoll("-t", "4:int", "-p", port, host) == [12345]
    assert mbpoll("-t", "4:float", "-r", 3, "-p", port, host) == [12.345]
    wait_for(lambda: shows(b"US,NT,-   250 g\r\n", [0, 1]))
    assert mbpoll("-t", "4:int", "-p", port, host) == [-250]
    wait_for(lambda: shows(b"OL,GS,+9999.999kg\r\n", [0, 0]))
    assert gateway.get("DR0", "--signed") == [-250]


def test_pumping_station(plant):
    modules = Modules(plant)
    station = plant.example("pumping-station", "line")

    def fill_to(level):
        modules.call("set", RACK, "input", 0, level)
        wait_for(lambda: station.get("cpu.level"), [level])

    modules.set_input(0, 1)
    fill_to(249)
    assert station.get("Y0", 2) == [0, 0]
    for pumps in [(1, 0), (0, 1)]:
        fill_to(250)
        modules.await_relays(*pumps)
        modules.await_registers(1, 4500)
        fill_to(121)
        assert station.get("Y0", 2) == list(pumps)
        fill_to(120)
        modules.await_relays(0, 0)
        modules.await_registers(0)

    station.set("DD20", 3599)
    fill_to(300)
    wait_for(lambda: station.get("cpu.pump_1_hours", "cpu.pump_2_hours"), [1, 0])
    modules.set_input(1, 1)  # pump 1 trips
    modules.await_relays(0, 1, 1)
    modules.set_input(1, 0)
    modules.await_relays(1, 0, 0)
    modules.set_input(3, 1)  # the well is dry
    modules.await_relays(0, 0, 1)
    modules.set_input(3, 0)
    modules.await_relays(0, 1, 0)
    wait_for(lambda: [15, 1] in modules.relay_writes())  # the heartbeat

    modules.call("unplug", DRIVE)
    modules.await_relays(0, 0, 0)
    modules.call("plug", DRIVE)
    modules.await_relays(0, 1, 0)
    station.close()
    assert modules.relays(3) == [0, 0, 0] and modules.call("get", DRIVE, "holding", 0, 2) == [0, 0]
