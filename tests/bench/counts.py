"""Instructions and system calls for each transaction. Unlike times, these carry over to another machine."""
import re
import signal
import subprocess

from cases import SIZES
from plant import run
from rigs import LISTEN, answering, load, master, polling, slaves


def counts(plant, report):
    report.heading("For each transaction: instructions outside the kernel (callgrind), and system calls (strace)")
    loads = {
        "Modbus TCP slave": (LISTEN, lambda gateway, line: load(gateway.address()[1], 1, 1, "1s")),
        "the same, 16 in flight": (LISTEN, lambda gateway, line: load(gateway.address()[1], 1, 16, "1s")),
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


def count_instructions(plant, yaml, work):
    line, file = plant.pty("line"), plant.folder / "callgrind.out"
    gateway = plant.daemon(yaml, wrapper=["valgrind", "--quiet", "--tool=callgrind", "--instr-atstart=no",
                                          f"--callgrind-out-file={file}"])
    work(gateway, line)
    run("callgrind_control", "--instr=on", gateway.process.pid)
    transactions = work(gateway, line)["count"]
    run("callgrind_control", "--instr=off", gateway.process.pid)
    gateway.close()
    return round(int(re.search(r"^totals: (\d+)", file.read_text(), re.M)[1]) / transactions, -1)


def count_calls(plant, yaml, work):
    line, file = plant.pty("line"), plant.folder / "strace.out"
    gateway = plant.daemon(yaml)
    work(gateway, line)
    tracer = plant.start("strace", "-c", "-U", "calls", "-o", file, "-p", gateway.process.pid, stderr=subprocess.PIPE)
    tracer.stderr.readline()
    transactions = work(gateway, line)["count"]
    tracer.send_signal(signal.SIGINT)
    tracer.wait()
    gateway.close()
    return round(int(re.search(r"(\d+) total", file.read_text())[1]) / transactions, 2)
