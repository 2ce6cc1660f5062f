"""The cases of devices and tags."""
import re
import time

from cases import pick
from plant import Daemon, wait_for
from rigs import cpu_seconds, flush, meters, peer, port_key


def meter(plant, report):
    report.heading("The SDM630 profile on a paced line at 9600, with a turn-round of 20 ms")

    def contender(name, keys):
        line = plant.pty(name)
        plant.daemon(f"ports: {{{port_key(2, name, 9600)}}}\n"
                     f"devices: [{{name: main, port: 2, station: 1, profile: eastron-sdm630, every: 0s, {keys}}}]",
                     name)
        return lambda: meters(9600, "20ms", "1s", line)

    results = report.by_turns(planned=contender("planned", ""), single=contender("single", "max_registers: 2"))
    planned, single = ([1000 * seconds for seconds in pick(rounds, "pass")] for rounds in results.values())
    report.figure("every value, with the plan", planned, "ms")
    report.figure("every value, with one request for each", single, "ms")
    report.ratio("the plan's speed", single, planned, at_least=3)
    report.figure("the line is busy", [100 * share for share in pick(results["planned"], "share")], "%", at_least=99)


def reaction(plant, report):
    report.heading("From an input to its output, with 8 of each on a paced line at 115200")
    plant.write("follow.txt", "ORG X0\nOUT Y0\n")

    def contender(name, keys):
        line = plant.pty(name)
        path = plant.configure(f"ports: {{{port_key(2, name)}}}\nladder: follow.txt\n"
                               f"devices: [{{name: rack, port: 2, {keys}}}]\n"
                               "io: [{inputs: X0-X7, device: rack, discrete: 0}, "
                               "{outputs: Y0-Y7, device: rack, coil: 0}]", name)

        def measure():
            gateway = Daemon(path, plant.environment, ())
            try:
                return peer("module", "3s", line.descriptor, ends=[line.descriptor])
            finally:
                gateway.kill()
                flush(line)

        return measure

    results = report.by_turns(fast=contender("fast", "every: 0s"), usual=contender("usual", ""))
    least = pick(results["fast"], "least")
    report.figure("the least mean that the line allows", least, "µs")
    for name, title in ("fast", "with every: 0s"), ("usual", "with the usual 20 ms"):
        report.figure(f"the mean, {title}", pick(results[name], "mean"), "µs")
        report.figure(f"the 95th percentile, {title}", pick(results[name], "slow"), "µs")
    report.ratio("the mean with every: 0s, against the least", pick(results["fast"], "mean"), least, at_most=1.2)


def polling_floats(name, devices, each):
    rows = "".join(f"      - {{name: value_{i}, holding: {2 * i}, type: float32, unit: V}}\n" for i in range(each))
    return f"ports: {{{port_key(2, name, keys='frame_gap: 0ms')}}}\ndevices:\n" + "".join(
        f"  - name: meter_{n}\n    port: 2\n    station: {n}\n    every: 0s\n    tags:\n{rows}"
        for n in range(1, devices + 1))


def tags(plant, report):
    """Each tag is a float, and each poll brings a new value."""
    def contender(devices, each):
        name = f"line{devices}x{each}"
        line = plant.pty(name)
        path = plant.configure(polling_floats(name, devices, each), name)

        def measure():
            began = time.perf_counter()
            gateway = plant.keep(Daemon(path, plant.environment, ()))
            wait_for(gateway.is_up)
            ready = time.perf_counter() - began
            started = cpu_seconds(gateway.process)
            values = meters(0, "0ms", "400ms", line)["registers"] / 2
            polling = cpu_seconds(gateway.process) - started
            peak, resident = (int(re.search(rf"{field}:\s*(\d+)", gateway.proc("status").read_text())[1])
                              for field in ("VmHWM", "VmRSS"))
            gateway.close()
            flush(line)
            return {"start": 1000 * ready, "CPU time to start": 1000 * started,
                    "CPU time a value": 1e9 * polling / values, "peak memory": peak * 1024 / 1e6,
                    "resident memory": resident * 1024 / 1e6}

        return measure

    for shape, small, large in ("in devices of 100", (10, 100), (100, 100)), ("in one device", (1, 1000), (1, 10000)):
        report.heading(f"From 1,000 to 10,000 tags, {shape}")
        results = report.by_turns(small=contender(*small), large=contender(*large))
        for field, unit, limit in [("start", "ms", 12), ("CPU time to start", "ms", 12),
                                   ("CPU time a value", "ns", 1.2), ("peak memory", "MB", 12),
                                   ("resident memory", "MB", 12)]:
            few, many = (pick(rounds, field) for rounds in results.values())
            report.figure(f"1,000 tags, {field}", few, unit)
            report.ratio(f"10,000 tags, {field}", many, few, at_most=limit)
