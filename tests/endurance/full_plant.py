"""A gateway with everything on, and its peers, each of which can go away and return."""
import contextlib
import time

from broker import Broker, await_mqtt
from certificates import Authority
from plant import Plant, free_port, run, wait_for

OPERATOR, ENGINEER, PASSWORD = "anna", "bert", "secret"
TLS = "{cert_file: gw.pem, key_file: gw.key}"
COUNTING = "ORG M1921 / FUN 15P D: D0\n"
NETWORKS = 300
ALARM_LIMIT = 30000
# X0 and X1 read the coils that Y0 and Y1 drive. So the process cycles only while its outputs reach the device.
STEPS = """\
ORG M1924 / TO S0
STP S0 / OUT Y0
FROM S0 / AND X0 / AND NOT X1 / TO S20
STP S20 / OUT Y1
FROM S20 / AND X1 / AND NOT X0 / TO S0
STPEND
ORG S20 / FUN 15P D: R600
"""

# Each register counts for as long as that path works.
COUNTERS = {"the ladder's FUN150 on port 2": "R200", "the PLC on port 3": "R300", "the HMI on port 4": "R400",
            "the plain remote": "R500", "the TLS remote": "R510", "the steps and their outputs": "R600"}


def ladder(edition):
    filling = "".join(f"ORG M{n} / AND NOT M{n + 1} / FUN 8 S: {edition} D: D{1000 + n}\n" for n in range(NETWORKS))
    return (STEPS + COUNTING + "ORG M1920 / LD OPEN / LD OPEN / FUN 150P Pt: 2 SR: R5000 WR: D100\n"
            f"ORG SHORT / FUN 8 S: {edition} D: D1\nORG M500 / OUT M501\n" + filling)


class FullPlant:
    def __init__(self, plant, **environment):
        self.plant = plant
        self.authority = Authority(plant).issue("gw").issue("scada")
        for user, flags in (OPERATOR, "-cbB"), (ENGINEER, "-bB"):
            assert run("htpasswd", flags, plant.folder / "users", user, PASSWORD).returncode == 0
        plant.write("counting.txt", COUNTING)
        self.remote_ports = free_port(), free_port()
        self.broker = Broker(plant, "allow_anonymous true\ncertfile gw.pem\nkeyfile gw.key")
        self.peers = {"adapter 1": lambda part: self.modbus_station(part, 1),
                      "adapter 2": lambda part: self.modbus_station(part, 2),
                      "adapter 3": self.plc, "adapter 4": self.hmi, "the remotes": self.remotes}
        self.present = {}
        for name in self.peers:
            self.bring(name)
        self.loads = []  # when the start and each reload have begun and ended
        with self.loading():
            self.gateway = plant.daemon(self.configuration(0), **environment)

    @contextlib.contextmanager
    def loading(self):
        began = time.monotonic()
        yield
        self.loads.append((began, time.monotonic()))

    def bring(self, name):
        self.present[name] = self.plant.cleanup.enter_context(contextlib.ExitStack())
        self.peers[name](Plant(self.plant.folder, self.present[name]))

    @contextlib.contextmanager
    def without(self, name):
        self.present.pop(name).close()
        yield
        self.bring(name)

    @contextlib.contextmanager
    def without_broker(self):
        self.broker.stop()
        yield
        self.broker.start()

    @staticmethod
    def modbus_station(part, port):
        part.shared_line(f"line{port}", f"far{port}")
        part.libmodbus_slave(f"far{port}", 5)

    @staticmethod
    def plc(part):
        part.shared_line("line3", "far3")
        part.daemon("station: 2\nladder: counting.txt\nports: {1: {device: far3, line: 115200 8N1}}", "plc")

    @staticmethod
    def hmi(part):
        part.shared_line("line4", "far4")
        part.daemon("""
            ladder: counting.txt
            ports: {1: {device: far4, line: 115200 8N1}}
            instructions: [{type: m-bus, port: 1, every: 50ms, table: [{station: 1, write: 400401, from: D0}]}]
            """, "hmi")

    def remotes(self, part):
        plain, secure = self.remote_ports
        part.daemon(f"""
            ladder: counting.txt
            listen:
              - {{protocol: fatek-tcp, address: "127.0.0.1:{plain}"}}
              - {{protocol: modbus-tcp, address: "127.0.0.1:{secure}", tls: {TLS}}}
            """, "remotes")

    def configuration(self, edition):
        """Each edition has another ladder, another tag, another alarm and another period."""
        self.plant.write("ladder.txt", ladder(edition))
        values = ", ".join(f"{{name: v{n}, holding: {100 + n}}}" for n in range(100))
        plain, secure = self.remote_ports
        return f"""
            state_dir: state
            save_interval: 2s
            ladder: ladder.txt
            ports:
              1: {{device: line1, line: 115200 8N1}}
              2: {{device: line2, line: 115200 8N1}}
              3: {{device: line3, line: 115200 8N1}}
              4: {{device: line4, line: 115200 8N1, protocol: modbus-rtu}}
            remotes:
              press: {{protocol: fatek-tcp, address: "127.0.0.1:{plain}"}}
              boiler: {{protocol: modbus-tcp, address: "localhost:{secure}", tls: {{ca_file: ca.pem}}}}
            listen:
              - protocol: modbus-tcp
                address: "127.0.0.1:0"
                tls: {{cert_file: gw.pem, key_file: gw.key, client_ca_file: ca.pem}}
            routes: [{{unit: 5, port: 1}}]
            web: {{address: "127.0.0.1:0", password_file: users, tls: {TLS},
                  operators: [{OPERATOR}], engineers: [{ENGINEER}]}}
            mqtt:
              broker: mqtts://localhost:{self.broker.guarded}
              ca_file: ca.pem
              prefix: gw
              commands: true
              home_assistant: true
              history: {{size: 1MB}}
            tags:
              - {{name: count, address: D0}}
              - {{name: edition_{edition}, address: D1}}
              - {{name: level, value: "meter.set_point + meter.offset", type: uint16, into: R110}}
            alarms: [{{name: high-{edition}, when: "level > {ALARM_LIMIT}"}}]
            recorder: {{tags: [count, level, meter, filler, boiler], size: 2MB}}
            io:
              - {{inputs: X0-X1, device: meter, coil: 0}}
              - {{outputs: Y0-Y1, device: meter, coil: 0}}
            devices:
              - name: meter
                port: 1
                station: 5
                every: {100 + edition % 2 * 50}ms
                fallback: hold
                tags: [{{name: set_point, holding: 0, writable: true, into: R100}},
                       {{name: offset, holding: 1, writable: true, into: R101}}, {values}]
              - name: filler
                port: 3
                protocol: fatek
                station: 2
                every: 100ms
                tags: [{{name: count, address: D0, into: R300}}]
              - {{name: boiler, remote: boiler, station: 1, every: 100ms,
                 tags: [{{name: count, holding: 6000, into: R510}}]}}
            instructions:
              - {{type: clink-md0, remote: press, every: 100ms, table: [{{station: 1, read: D0, into: R500}}]}}
            tables:
              - sr: R5000
                type: m-bus
                table: [{{station: 5, write: 400001, from: D0}}, {{station: 5, read: 400001, into: R200}}]
            """

    def reload(self, edition):
        self.plant.configure(self.configuration(edition))
        assert self.gateway.ask("diff")["changes"]
        with self.loading():
            self.gateway.ask("reload")
        self.gateway.await_values("D1", [edition])

    def change_and_roll_back(self, edition):
        """`edition` is the one that runs."""
        files = [self.plant.folder / name for name in ("gateway.yaml", "ladder.txt")]
        before = [file.read_text() for file in files]
        self.reload(edition + 1)
        with self.loading():
            self.gateway.ask("rollback")
        assert [file.read_text() for file in files] == before
        self.gateway.await_values("D1", [edition])

    def await_everything(self, set_point):
        """Values must come by every path, a command must reach its device, and the history must drain."""
        gateway = self.gateway
        before = {name: gateway.get(register) for name, register in COUNTERS.items()}
        wait_for(lambda: [name for name, register in COUNTERS.items() if gateway.get(register) == before[name]], [])
        wait_for(lambda: [device["name"] for device in gateway.status()["devices"] if device["state"] != "online"], [])
        await_mqtt(gateway, "state", "connected")
        wait_for(lambda: gateway.status()["mqtt"]["history"]["records"] < 10)
        assert gateway.status()["recorder"]["state"] == "ok"
        self.broker.publish("gw/set/meter/set_point", str(set_point))
        gateway.await_values("R100", [set_point])
