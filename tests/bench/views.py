"""How long the site's largest replies hold the loop."""
import urllib.request

from devices import polling_floats
from plant import PATIENCE
from rigs import cpu_seconds, meters, polling, slaves

WEB = "web: {address: 0}\n"


def views(plant, report):
    report.heading("The daemon's CPU time for one reply of the site")

    def measure(name, gateway, *paths):
        def cost(url):
            before = cpu_seconds(gateway.process)
            with urllib.request.urlopen(url, timeout=PATIENCE) as reply:
                reply.read()
            gateway.get("R0")  # the kernel adds up a thread's time when it sleeps
            return 1000 * (cpu_seconds(gateway.process) - before)

        site = gateway.web()
        for path in paths:
            report.figure(f"{name}, /{path}", [cost(site + path) for _ in range(report.rounds)], "ms")

    line = plant.pty("tags")
    gateway = plant.daemon(WEB + polling_floats("tags", 100, 100), "many-tags")
    meters(0, "0ms", "400ms", line)
    measure("10,000 tags", gateway, "api/tags?count=100", "api/tags", "metrics")

    line = plant.pty("rows")
    gateway = plant.daemon(WEB + polling("rows", keys="frame_gap: 0ms", instructions=10, rows=100), "many-rows")
    slaves("m-bus", 0, "400ms", line)
    measure("1,000 rows", gateway, "api/status", "metrics")

    plant.write("wide.txt", "ORG M0\n" + "".join(f"OR M{n}\n" for n in range(1, 999)) + "OUT Y0\n")
    measure("1,000 instructions", plant.daemon(WEB + "ladder: wide.txt", "wide"), "api/ladder")
