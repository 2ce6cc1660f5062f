"""The set-ups that the cases and the counts share."""
import json
import os
import pathlib
import re
import socket
import subprocess
from time import sleep

from plant import BIN, free_port, wait_for

PEER = BIN / "bench_peer"
LISTEN = "listen: [{protocol: modbus-tcp, address: 0}]\n"


def peer(*words, ends=()):
    command = [str(word) for word in (PEER, *words)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True, pass_fds=ends, timeout=600).stdout)


def load(port, clients, depth, time, *more, unit=1):
    return peer("load", port, unit, clients, depth, time, *more)


def slaves(mode, baud, time, *lines):
    ends = [line.descriptor for line in lines]
    return peer("slaves", mode, baud, time, *ends, ends=ends)


def meters(baud, turn_round, time, line):
    return peer("meters", baud, turn_round, time, line.descriptor, ends=[line.descriptor])


def master(line, time):
    return peer("master", line.descriptor, time, ends=[line.descriptor])


def server(plant, kind):
    """The port of one of the other TCP servers."""
    port = free_port()
    plant.start(PEER, f"{kind}-server", port)

    def is_up():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    wait_for(is_up)
    return port


def port_key(number, name, baud=115200, keys=""):
    """With a time-out that outlasts the others' turns."""
    fast = f"high_speed_line: {max(baud, 38400)} 8N1," if number == 2 else ""
    return f"{number}: {{device: {name}, line: {baud} 8N1, timeout: 25s, {fast} {keys}}}"


def table(mode, port=2, stations=(2,), keys=""):
    task = {"m-bus": "read: 400001, into: R1000, count: 125", "clink-md0": "read: R0, into: R1000, count: 64",
            "clink-md3": "share: R0, count: 32"}[mode]
    rows = ", ".join(f"{{station: {station}, {task}}}" for station in stations)
    return f"{{type: {mode}, port: {port}, table: [{rows}], {keys}}}"


def polling(name, mode="m-bus", baud=115200, keys="", instructions=1, rows=1, contacts=""):
    """In `contacts`, {} is the instruction's number."""
    stations = [1 + (1 + row) % 247 for row in range(rows)]
    tables = ", ".join(table(mode, stations=stations, keys=contacts.format(n)) for n in range(instructions))
    return f"ports: {{{port_key(2, name, baud, keys)}}}\ninstructions: [{tables}]\n"


def answering(name):
    return f"station: 2\nports: {{{port_key(1, name, keys='protocol: modbus-rtu, frame_gap: 0ms')}}}\n"


def cpu_seconds(process):
    tasks = pathlib.Path(f"/proc/{process.pid}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def wake_ups(process, seconds):
    """In a second, of all its threads."""
    def count():
        texts = (file.read_text() for file in pathlib.Path(f"/proc/{process.pid}/task").glob("*/status"))
        return sum(int(re.search(r"^voluntary_ctxt_switches:\s*(\d+)", text, re.M)[1]) for text in texts)

    before = count()
    sleep(seconds)
    return (count() - before) / seconds


def flush(line):
    os.set_blocking(line.descriptor, False)
    try:
        while os.read(line.descriptor, 4096):
            pass
    except BlockingIOError:
        os.set_blocking(line.descriptor, True)
