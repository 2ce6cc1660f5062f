"""MQTT, beside collectd and a loop that only publishes."""
import contextlib
import os
import shutil
import time

from broker import Broker, mqtt as mqtt_section
from plant import private_kb, wait_for
from rigs import PEER, cpu_seconds, server


def collectd(plant, broker, device, values):
    data = "".join(f'<Data "v{n}">\nRegisterBase {n}\nRegisterType Uint16\nType gauge\nInstance "v{n}"\n</Data>\n'
                   for n in range(values))
    wanted = "".join(f'Collect "v{n}"\n' for n in range(values))
    file = plant.write("collectd.conf", f"""
BaseDir "{plant.folder}"\nPIDFile "{plant.folder}/collectd.pid"\nHostname "meter"\nFQDNLookup false\nInterval 0.1
LoadPlugin modbus\nLoadPlugin mqtt
<Plugin modbus>\n{data}
<Host "meter">\nAddress "127.0.0.1"\nPort "{device}"\n<Slave 1>\n{wanted}</Slave>\n</Host>\n</Plugin>
<Plugin mqtt>\n<Publish "plant">\nHost "127.0.0.1"\nPort {broker.port}\nRetain true\n</Publish>\n</Plugin>\n""")
    with open(plant.folder / "collectd.log", "w") as log:
        return plant.start(shutil.which("collectd") or "/usr/sbin/collectd", "-f", "-C", file, stdout=log, stderr=log)


def fbsgwd(plant, broker, device, values):
    tags = "".join(f"  - {{name: v{n}, holding: {n}}}\n" for n in range(values))
    return plant.daemon(mqtt_section(broker.port) + f"""
remotes: {{far: {{protocol: modbus-tcp, address: "127.0.0.1:{device}"}}}}
devices:\n- name: meter\n  remote: far\n  station: 1\n  every: 100ms\n  tags:\n{tags}""").process


def mqtt(plant, report):
    broker, device = Broker(plant), server(plant, "changing")
    arrivals = plant.folder / "arrivals"
    with arrivals.open("w") as file:  # two bytes for each message
        plant.start("mosquitto_sub", "-h", "127.0.0.1", "-p", broker.port, "-t", "#", "-R", "-F", "%r", stdout=file)

    def count():
        return os.path.getsize(arrivals) // 2

    @contextlib.contextmanager
    def warmed_up(process, values):
        enough = count() + 3 * values
        wait_for(lambda: count() > enough)
        yield process
        process.terminate()
        process.wait()

    def measure(start, values):
        with warmed_up(start(values), values) as process:
            seconds, messages = cpu_seconds(process), count()
            time.sleep(2)
            messages = count() - messages
            pages = int(open(f"/proc/{process.pid}/statm").read().split()[1])
            return {"CPU time for a value": 1e6 * (cpu_seconds(process) - seconds) / messages, "rate": messages / 2,
                    "private": private_kb(process) * 1024 / 1e6, "resident": pages * os.sysconf("SC_PAGE_SIZE") / 1e6}

    starters = {"fbsgwd": lambda values: fbsgwd(plant, broker, device, values),
                "bare loop": lambda values: plant.start(PEER, "publish", broker.port, values),
                "collectd": lambda values: collectd(plant, broker, device, values)}
    for values, names in (1000, starters), (10_000, ["fbsgwd", "bare loop"]):
        report.heading(f"MQTT: {values:,} changing values, polled every 100 ms")
        results = report.by_turns(**{name: lambda name=name: measure(starters[name], values) for name in names})

        def pick(name, field="CPU time for a value"):
            return [result[field] for result in results[name]]

        for name in names:
            report.figure(f"{name}, CPU time for a value", pick(name), "us")
            report.figure(f"{name}, values at the subscriber", pick(name, "rate"), "/s")
        report.ratio(f"{values:,} values, against the bare loop", pick("fbsgwd"), pick("bare loop"), at_most=1.5)
        if "collectd" in names:
            report.ratio("against collectd", pick("fbsgwd"), pick("collectd"), at_most=0.1)
        report.figure("private memory", pick("fbsgwd", "private"), "MB", **({"at_most": 3} if values == 1000 else {}))
        report.figure("resident", pick("fbsgwd", "resident"), "MB")
