"""This build against another, whose programs are in the folder that FBSGW_OTHER_BIN names."""
import contextlib
import os
import pathlib
import time
import unittest.mock

import plant as plants
from broker import Broker, mqtt
from counts import count_instructions
from devices import polling_floats
from plant import Device, mbap, private_kb, rtu, temporary_plant
from rigs import LISTEN, answering, load, master, meters, polling, port_key, slaves, wake_ups

REQUESTS = 2000
STATE = "state_dir: state\n"
LADDER = "ladder: seal.txt\nscan_time: 1min\n"
METER = polling_floats("line", 1, 10)


@contextlib.contextmanager
def plant_of(programs):
    """Its daemon and fbsctl are from that folder. The peers are always this build's."""
    with unittest.mock.patch.object(plants, "BIN", programs), temporary_plant() as plant:
        plant.write("seal.txt", "ORG M0\nOR M2\nAND NOT M1\nOUT M2\n")
        yield plant


def reading(depth):
    return lambda gateway, line: load(gateway.address()[1], 1, depth, "1s")


def table_rows(gateway, line):
    return slaves("m-bus", 0, "1s", line)[0]


def polls(gateway, line):
    return {"count": meters(0, "0ms", "1s", line)["registers"] / 20}


def values(gateway, line):
    return {"count": meters(0, "0ms", "2s", line)["registers"] / 2}


def asking(plant, unit, exchange):
    """`exchange` makes a request and its reply of a number. Each request waits until the daemon sleeps."""
    def work(gateway, line):
        client = plant.client(gateway.address())
        with contextlib.closing(Device(line, lambda request: rtu("02 03 02 0007"))):
            for number in range(REQUESTS):
                client.ask(*(mbap(number, unit, pdu) for pdu in exchange(number)))
                while not gateway.is_asleep():
                    time.sleep(0)
        return {"count": REQUESTS}

    return work


def one_register(number):
    return [f"06 0000 {number:04X}"] * 2


def ten_registers(number):
    return "10 0000 000A 14" + f"{number:04X}" * 10, "10 0000 000A"


def routed(plant):
    yaml = LISTEN + f"ports: {{{port_key(2, 'line', keys='frame_gap: 0ms')}}}\n"
    return yaml + "routes: [{unit: 2, port: 2}]", asking(plant, 2, lambda _: ("03 0000 0001", "03 02 0007"))


def published(plant):
    return mqtt(Broker(plant).port) + "\n" + polling_floats("line", 1, 60).replace("every: 0s", "every: 20ms"), values


# Each makes a configuration, and the work for its daemon.
LOADS = {
    "Modbus TCP slave": lambda plant: (LISTEN, reading(1)),
    "16 in flight": lambda plant: (LISTEN, reading(16)),
    "16 in flight, state_dir": lambda plant: (LISTEN + STATE, reading(16)),
    "RTU slave": lambda plant: (answering("line"), lambda gateway, line: master(line, "1s")),
    "RTU master": lambda plant: (polling("line", keys="frame_gap: 0ms"), table_rows),
    "RTU master, state_dir": lambda plant: (polling("line", keys="frame_gap: 0ms") + STATE, table_rows),
    "a poll of 10 tags": lambda plant: (METER, polls),
    "a poll of 10 tags, state_dir": lambda plant: (METER + STATE, polls),
    "a poll of 10 tags, ladder": lambda plant: (METER + LADDER, polls),
    "a poll of 10 tags, ladder, state_dir": lambda plant: (METER + LADDER + STATE, polls),
    "a write with FC 06": lambda plant: (LISTEN, asking(plant, 1, one_register)),
    "a write with FC 06, state_dir": lambda plant: (LISTEN + STATE, asking(plant, 1, one_register)),
    "a write with FC 16": lambda plant: (LISTEN, asking(plant, 1, ten_registers)),
    "a write with FC 16, state_dir": lambda plant: (LISTEN + STATE, asking(plant, 1, ten_registers)),
    "a routed request": routed,
    "a value for MQTT": published,
}


def instructions(programs, make_load):
    with plant_of(programs) as plant:
        return count_instructions(plant, *make_load(plant))


def footprint(programs, keys):
    """Private memory in MB after some reads, and then the wake-ups in a second of rest."""
    with plant_of(programs) as plant:
        gateway = plant.daemon(LISTEN + keys)
        load(gateway.address()[1], 32, 1, "400ms")
        return private_kb(gateway.process) * 1024 / 1e6, wake_ups(gateway.process, seconds=10)


def against(_, report):
    report.heading("Against another build: instructions for each transaction (callgrind)")
    if "FBSGW_OTHER_BIN" not in os.environ:
        print("  Not measured. Set FBSGW_OTHER_BIN to the folder with that build's fbsgwd and fbsctl.")
        return
    builds = plants.BIN, pathlib.Path(os.environ["FBSGW_OTHER_BIN"]).resolve()
    for name, make_load in LOADS.items():
        ours, theirs = (instructions(programs, make_load) for programs in builds)
        report.figure(name, [round(ours / theirs, 3)], "x", at_most=1.05)
        report.figure("  this build", [ours], "ins")
        report.figure("  the other", [theirs], "ins")
    for name, keys in ("a listener", ""), ("a listener and a state_dir", STATE):
        report.heading(f"Against another build: {name}")
        (ours, our_wake_ups), (theirs, their_wake_ups) = (footprint(programs, keys) for programs in builds)
        report.figure("private memory", [ours], "MB")
        report.figure(f"more than the other, {name}", [ours - theirs], "MB", at_most=0.5)
        report.figure(f"wake-ups at rest, {name}", [our_wake_ups], "/s", at_most=1.99)
        report.figure("  the other", [their_wake_ups], "/s")
