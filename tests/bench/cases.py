"""The timed cases."""
import contextlib
import json
import os
import re
import socket
import subprocess
import time

from certificates import Authority
from plant import BIN, ROOT, private_kb, wait_for
from rigs import (LISTEN, PEER, answering, cpu_seconds, flush, load, master, peer, polling, port_key, server, slaves,
                  table, wake_ups)


def pick(results, field):
    return [result[field] for result in results]


def tcp(plant, report):
    gateway = plant.daemon(LISTEN + "state_dir: state")
    ports = {"fbsgwd": gateway.address()[1], "libmodbus": server(plant, "libmodbus"),
             "floor": server(plant, "canned")}
    # With 32 clients the floor itself is not far ahead of libmodbus.
    for clients, depth, lead, part in (1, 1, 1.05, 0.95), (32, 1, None, 0.95), (8, 16, 12, 0.8):
        report.heading(f"Modbus TCP slave: {clients} connected, {depth} in flight on each")
        rates = report.by_turns(**{name: lambda port=port: load(port, clients, depth, "400ms")["rate"]
                                   for name, port in ports.items()})
        for name in ports:
            report.figure(name, rates[name], "/s")
        report.ratio(f"{clients}x{depth}, against libmodbus", rates["fbsgwd"], rates["libmodbus"], at_least=lead)
        report.ratio(f"{clients}x{depth}, against the floor", rates["fbsgwd"], rates["floor"], at_least=part)

    report.heading("Footprint, with retentive memory")
    before = gateway.resident_kb()
    report.figure("private memory after the TCP runs", [private_kb(gateway.process) * 1024 / 1e6], "MB", at_most=1.5)
    report.figure("resident, with the libraries' shared pages", [before * 1024 / 1e6], "MB")
    load(ports["fbsgwd"], 8, 16, "10min", 10_000_000)
    report.figure("growth over ten million requests", [gateway.resident_kb() - before], "kB", at_most=0)


def tls(plant, report):
    Authority(plant).issue("gw")
    gateway = plant.daemon("""listen:
        - {protocol: modbus-tcp, address: 0}
        - {protocol: modbus-tcp, address: 0, tls: {cert_file: gw.pem, key_file: gw.key}}""")
    plain, secure = (gateway.address(index)[1] for index in (0, 1))
    for clients, depth in (1, 1), (32, 1), (8, 16):
        report.heading(f"Modbus TCP slave over TLS 1.3: {clients} connected, {depth} in flight on each")
        rates = report.by_turns(tls=lambda: peer("load-tls", secure, 1, clients, depth, "400ms")["rate"],
                                plain=lambda: load(plain, clients, depth, "400ms")["rate"])
        report.figure("TLS", rates["tls"], "/s")
        report.ratio("against the plain listener", rates["tls"], rates["plain"])


def rtu(plant, report):
    lines = {name: plant.pty(name) for name in ("our-slave", "their-slave", "our-master", "their-master")}
    plant.daemon(answering("our-slave"), "slave")
    plant.daemon(polling("our-master", keys="frame_gap: 0ms"), "master")
    plant.start(PEER, "libmodbus-master", plant.folder / "their-master")
    theirs = plant.libmodbus_slave("their-slave", 2)
    wait_for(lambda: os.path.exists(f"/proc/{theirs.pid}/fd/3"))
    for role, delay, measure in [("slave", "trip", lambda line: master(line, "400ms")),
                                 ("master", "gap", lambda line: slaves("m-bus", 0, "400ms", line)[0])]:
        report.heading(f"RTU {role} on a pty, with no frame gap")
        results = report.by_turns(fbsgwd=lambda: measure(lines[f"our-{role}"]),
                                  libmodbus=lambda: measure(lines[f"their-{role}"]))
        for name, rounds in results.items():
            report.figure(name, pick(rounds, "rate"), "/s")
            report.figure(f"{name}, round trip", pick(rounds, delay), "us")
        report.ratio(f"RTU {role}, rate", *(pick(rounds, "rate") for rounds in results.values()), at_least=1)
        report.ratio(f"RTU {role}, round trip", *(pick(rounds, delay) for rounds in results.values()), at_most=1)


def gap(plant, report):
    report.heading("RTU master at 115200: the silence from a reply to the next request")
    lines = {name: plant.pty(name) for name in ("polling", "routing")}
    plant.daemon(polling("polling"), "polling")
    router = plant.daemon(LISTEN + f"ports: {{{port_key(2, 'routing')}}}\nroutes: [{{unit: 2, port: 2}}]", "routing")
    plant.start(PEER, "load", router.address()[1], 2, 1, 1, "1h")
    results = report.by_turns(**{name: lambda line=line: slaves("m-bus", 0, "400ms", line)[0]
                                 for name, line in lines.items()})
    for name, rounds in results.items():
        report.figure(f"{name}, the shortest", [min(pick(rounds, "least_gap"))], "us", at_least=1750)
        report.figure(f"{name}, the median", pick(rounds, "gap"), "us", at_most=1900)


def paced(plant, report):
    report.heading("On a paced line: the share of the time that the wire itself needs")
    line = plant.pty("line")

    # Not by turns: MD3 would time out during the floor's turn, and back off.
    def shares(mode, speed, end):
        length = "600ms" if speed == 9600 else "300ms"
        return [100 * slaves(mode, speed, length, end)[0]["share"] for _ in range(report.rounds)]

    for baud, target in (9600, 99), (115200, 98), (921600, 90):
        for mode in "m-bus", "clink-md0", "clink-md3":
            # The high-speed link's slowest line.
            speed = max(baud, 38400) if mode == "clink-md3" else baud
            gateway = plant.daemon(polling("line", mode, speed))
            report.figure(f"{mode} at {speed}", shares(mode, speed, line), "%", at_least=target)
            gateway.close()
            flush(line)
            bare = plant.pty(f"{mode}-{speed}")
            plant.start(PEER, "bare-master", mode, speed, bare.path)
            report.figure("  the floor", shares(mode, speed, bare), "%")
    plant.write("cycling.txt", "ORG M1960 / LD OPEN / LD OPEN / FUN 150P Pt: 1 SR: R5000 WR: D0")
    plant.daemon(f"""
ladder: cycling.txt
ports: {{{port_key(1, "line")}}}
tables: [{{sr: R5000, type: m-bus, table: [{{station: 2, read: 400001, into: R1000, count: 125}}]}}]""")
    report.figure("a ladder's FUN150 through M1960, at 115200", shares("m-bus", 115200, line), "%", at_least=98)


@contextlib.contextmanager
def saturating(plant, gateway):
    """TCP clients that never pause, a trace, and a store that always has something to save."""
    others = [plant.start(PEER, "load", gateway.address()[1], 1, 8, 16, "1h"),
              plant.start(BIN / "fbsctl", "--socket", gateway.socket, "trace", stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL)]
    saves = gateway.status()["store"]["saves"]
    yield
    assert gateway.status()["store"]["saves"] > saves and all(other.poll() is None for other in others)
    for other in others:
        other.kill()


def busy(plant, report):
    report.heading("Four ports at 115200 under load, against one port alone")
    alone, lines = plant.pty("alone"), [plant.pty(f"line{n}") for n in range(1, 5)]
    plant.daemon(polling("alone"), "alone")
    plant.write("count.lua", "function scan() D[0] = (D[0] + 1) % 30000 end")
    gateway = plant.daemon(LISTEN + f"""
state_dir: state
save_interval: 100ms
program: count.lua
ports: {{{", ".join(port_key(n, f"line{n}") for n in range(1, 5))}}}
instructions: [{", ".join(table("m-bus", n) for n in range(1, 5))}]""")

    def slowest_under_load():
        with saturating(plant, gateway):
            return min(pick(slaves("m-bus", 115200, "1s", *lines), "rate"))

    rates = report.by_turns(loaded=slowest_under_load, alone=lambda: slaves("m-bus", 115200, "1s", alone)[0]["rate"])
    report.figure("one port alone", rates["alone"], "/s")
    report.ratio("the slowest of four", rates["loaded"], rates["alone"], at_least=0.9)


SIZES = {"one row": {}, "255 rows, 247 stations": {"rows": 255}, "64 instructions": {"instructions": 64},
         "64 instructions of 255 rows": {"instructions": 64, "rows": 255},
         "64 instructions with EN": {"instructions": 64, "contacts": "en: M1962"},
         "64 instructions, each with its own EN": {"instructions": 64, "contacts": "en: M1962 and not M{}"}}


def scale(plant, report):
    report.heading("The daemon's CPU time for a transaction, by the size of the plant")

    def contender(number, size):
        line = plant.pty(f"line{number}")
        gateway = plant.daemon(polling(f"line{number}", keys="frame_gap: 0ms", **size), f"plant{number}")

        def cost():
            before = cpu_seconds(gateway.process)
            count = slaves("m-bus", 0, "400ms", line)[0]["count"]
            return 1e6 * (cpu_seconds(gateway.process) - before) / count

        return cost

    costs = report.by_turns(**{name: contender(number, size) for number, (name, size) in enumerate(SIZES.items())})
    report.figure("one row", costs["one row"], "us")
    for name in list(SIZES)[1:]:
        report.ratio(name, costs[name], costs["one row"], at_most=1.2)


def idle(plant, report):
    report.heading("At rest, with four ports, a listener, the status page and retentive memory")
    for number in range(1, 5):
        plant.pty(f"line{number}")
    yaml = LISTEN + f"""
web: {{address: 0}}
state_dir: state
ports: {{{", ".join(port_key(n, f"line{n}") for n in range(1, 5))}}}"""
    systemd = plant.keep(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    systemd.bind(str(plant.folder / "notify"))
    environment = {**plant.environment, "NOTIFY_SOCKET": systemd.getsockname(), "WATCHDOG_USEC": "20000000"}
    file = plant.configure(yaml)
    starts, daemon = [], None
    for _ in range(report.rounds):
        if daemon:
            daemon.terminate()
            daemon.wait()
        began = time.perf_counter()
        daemon = plant.start(BIN / "fbsgwd", "--config", file, env=environment, stderr=subprocess.DEVNULL)
        while not systemd.recv(4096).startswith(b"READY=1"):
            pass
        starts.append(1000 * (time.perf_counter() - began))
    report.figure("from its start until it is ready", starts, "ms", at_most=100)
    report.figure("wake-ups, of all its threads", [wake_ups(daemon, seconds=15)], "/s", at_most=1.99)


def files(plant, report):
    report.heading("Starting with a large plant's file, and with one of ten times the size")

    def contender(instructions):
        yaml = "ports: {2: {device: line}}\ninstructions:\n"
        yaml += f"  - {table('m-bus', stations=range(1, 101))}\n" * instructions

        def check():
            gateway = plant.daemon(yaml)
            peak = int(re.search(r"VmHWM:\s*(\d+)", gateway.proc("status").read_text())[1])
            cost = {"CPU time": cpu_seconds(gateway.process), "peak memory": peak * 1024 / 1e6}
            gateway.close()
            return cost

        return check

    results = report.by_turns(large=contender(64), tenfold=contender(640))
    for field, unit in ("CPU time", "s"), ("peak memory", "MB"):
        large, tenfold = (pick(rounds, field) for rounds in results.values())
        report.figure(f"6,400 rows, {field}", large, unit)
        report.ratio(f"64,000 rows, {field}", tenfold, large, at_most=12)


def simulation(plant, report):
    report.heading("fbsctl test: an hour of the pumping station, with an expectation after every scan")
    file = plant.write("hour.yaml", f"""
        config: {ROOT / "config" / "examples" / "pumping-station.yaml"}
        tests:
          - name: an hour
            steps:
              - set: {{X0: 1, R3840: 300}}
              - {{expect: {{Y0: 1, Y1: 0, Y8: 1}}, within: 100ms, for: 1h}}
              - expect: {{cpu.pump_1_hours: 1}}""")
    seconds = []
    for _ in range(report.rounds):
        began = time.perf_counter()
        [result] = json.loads(subprocess.check_output([BIN / "fbsctl", "--json", "test", file]))["tests"]
        seconds.append(time.perf_counter() - began)
    report.figure("scans", [result["scans"]])
    report.figure("frames", [result["frames"]])
    report.figure("an hour takes", seconds, "s", at_most=2)
