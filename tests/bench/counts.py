"""Instructions and system calls for each transaction. Unlike times, these carry over to another machine."""
import re
import signal
import subprocess
import time

from cases import SIZES
from fake_board import FakeBoard, await_state
from plant import run, wait_for
from rigs import LISTEN, answering, load, master, polling, slaves

EDGES = 2000
# What tests/peers/fake_gpio.cpp calls in place of one ioctl.
CALLS_OF_STAND_IN = 9


def counts(plant, report):
    report.heading("For each transaction: instructions outside the kernel (callgrind), and system calls (strace)")
    loads = {
        "Modbus TCP slave": (LISTEN, lambda gateway, line: load(gateway.address()[1], 1, 1, "1s")),
        "the same, 16 in flight": (LISTEN, lambda gateway, line: load(gateway.address()[1], 1, 16, "1s")),
        "the same, with events": (LISTEN + "state_dir: events",
                                  lambda gateway, line: load(gateway.address()[1], 1, 16, "1s")),
        "RTU slave": (answering("line"), lambda gateway, line: master(line, "1s")),
    }
    for name, size in SIZES.items():
        loads[f"RTU master, {name}"] = (polling("line", keys="frame_gap: 0ms", **size),
                                        lambda gateway, line: slaves("m-bus", 0, "1s", line)[0])
    instructions = {}
    for name, (yaml, work) in loads.items():
        instructions[name] = [count_instructions(plant, yaml, work)]
        report.figure(name, instructions[name], "ins")
        report.figure("", [count_calls(plant, yaml, work)], "sys")
    report.heading("Instructions for each transaction, against one row")
    for name in list(SIZES)[1:]:
        report.ratio(name, instructions[f"RTU master, {name}"], instructions["RTU master, one row"], at_most=1.3)
    edges(plant, report)


def edges(plant, report):
    report.heading("From an edge of a GPIO input, through one rung, to its output")
    board = FakeBoard(plant)
    button, relay = board.chip("soc", ["IN", "OUT"]).lines
    plant.write("echo.txt", "ORG X0 / OUT Y0")
    yaml = "ladder: echo.txt\nscan_time: 1min\nio: [{inputs: X0, gpio: IN}, {outputs: Y0, gpio: OUT}]"

    def work(gateway, _):
        await_state(gateway, "X0", "good")
        for level in [1, 0] * (EDGES // 2):
            button.set(level)
            while relay.level != level:
                assert gateway.process.poll() is None
                time.sleep(0)
            wait_for(gateway.is_asleep)
        return {"count": EDGES}

    without_stand_in = ["--toggle-collect=ioctl", "--collect-atstart=yes"]
    report.figure("an edge", [count_instructions(plant, yaml, work, without_stand_in, **board.environment)], "ins")
    report.figure("", [count_calls(plant, yaml, work, **board.environment)], "sys")


def count_instructions(plant, yaml, work, options=(), **environment):
    line, file = plant.pty("line"), plant.folder / "callgrind.out"
    gateway = plant.daemon(yaml, wrapper=["valgrind", "--quiet", "--tool=callgrind", "--instr-atstart=no",
                                          f"--callgrind-out-file={file}", *options], **environment)
    work(gateway, line)
    run("callgrind_control", "--instr=on", gateway.process.pid)
    transactions = work(gateway, line)["count"]
    run("callgrind_control", "--instr=off", gateway.process.pid)
    gateway.close()
    return round(int(re.search(r"^totals: (\d+)", file.read_text(), re.M)[1]) / transactions)


def count_calls(plant, yaml, work, **environment):
    line, file = plant.pty("line"), plant.folder / "strace.out"
    gateway = plant.daemon(yaml, **environment)
    work(gateway, line)
    tracer = plant.start("strace", "-c", "-U", "calls", "-o", file, "-p", gateway.process.pid, stderr=subprocess.PIPE)
    tracer.stderr.readline()
    transactions = work(gateway, line)["count"]
    tracer.send_signal(signal.SIGINT)
    tracer.wait()
    gateway.close()
    calls = {name: int(count) for count, name in re.findall(r"^ *(\d+) (\w+)$", file.read_text(), re.M)}
    ioctls = calls.get("connect", 0) if environment else 0
    return round((calls["total"] - ioctls * (CALLS_OF_STAND_IN - 1)) / transactions, 2)
