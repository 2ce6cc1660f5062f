"""usage: bench.py [CASE...]. Measures the daemon beside its peers. It is no test: a missed target fails nothing."""
import os
import platform
import re
import sys

import cases
import devices
from comparison import against
from computing import alarms, computed
from counting import counting
from counts import counts
from lateness import lateness
from plant import temporary_plant
from publishing import mqtt
from recording import recorder
from report import Report
from scans import scan
from views import views

CASES = {case.__name__: case for case in (cases.tcp, cases.tls, cases.rtu, cases.gap, cases.paced, cases.busy,
                                          cases.scale, cases.idle, cases.files, scan, devices.meter, devices.tags,
                                          devices.reaction, computed, counting, mqtt, recorder, views, lateness,
                                          counts, cases.simulation, alarms, against)}


def main(names):
    if unknown := set(names) - set(CASES):
        sys.exit(f"There is no case {', '.join(unknown)}; the cases are {', '.join(CASES)}.")
    model = re.search(r"^model name\s*: (.*)", open("/proc/cpuinfo").read(), re.M)
    report = Report(rounds=9)
    print(f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}, Linux {platform.release()}")
    print(f"Each figure is the median of {report.rounds} rounds, with the lowest and the highest.")
    for name in names or CASES:
        with temporary_plant() as plant:
            CASES[name](plant, report)
    print(f"\nMissed: {'; '.join(report.missed)}" if report.missed else "\nEvery target is met.")


main(sys.argv[1:])
