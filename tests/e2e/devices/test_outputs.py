"""Outputs on the built daemon, against pymodbus: what the relay does at each event that only a real process has."""
import re
import shutil
import urllib.request

import pytest

from modules import DRIVE, RACK, Modules
from plant import BIN, PATIENCE, ROOT, fatek, run, wait_for

SEAL_IN = {"ladder": "ORG X0 / OR Y0 / AND NOT X1 / OUT Y0",
           "program": "function scan() Y[0] = (X[0] or Y[0]) and not X[1]; assert(not M[9], 'broken') end"}
WIRING = {"io": "}]\nio: [{inputs: X0-X1, device: rack, discrete: 0}, {outputs: Y0, device: rack, coil: 0}]\n",
          "tags": ", every: 20ms, tags: [{name: start, discrete: 0, into: X0}, {name: stop, discrete: 1, into: X1}, "
                  "{name: pump, coil: 0, writable: true, into: Y0}]}]\n"}


class Motor:
    """A gateway whose program has sealed a motor in."""

    def __init__(self, plant, language="ladder", wiring="io", framing="rtu", more=""):
        self.plant, self.modules = plant, Modules(plant, framing)
        plant.write("logic", SEAL_IN[language])
        self.yaml = (f"{self.modules.yaml}state_dir: state\n{language}: logic\n{more}\n"
                     f"devices: [{{name: rack, {self.modules.place}, station: {RACK}{WIRING[wiring]}")
        self.gateway = plant.daemon(self.yaml)
        self.press_start()

    def press_start(self):
        self.modules.set_input(0, 1)
        self.modules.await_relays(1)
        self.modules.set_input(0, 0)
        self.gateway.await_values("X0", [0])

    def restart(self, yaml=None):
        self.gateway = self.plant.daemon(yaml or self.yaml)
        return self.gateway

    def reload(self, yaml):
        self.plant.configure(yaml)
        assert self.gateway.ctl("reload").returncode == 0

    def await_polls(self):
        reads = self.gateway.status()["devices"][0]["reads"]
        wait_for(lambda: self.gateway.status()["devices"][0]["reads"] > reads + 10)

    def assert_stays_off(self):
        self.modules.await_relays(0)
        writes = len(self.modules.relay_writes())
        self.await_polls()
        assert [0, 1] not in self.modules.relay_writes()[writes:] and self.modules.relays() == [0]

    def cut_power(self):
        self.gateway.kill()
        for in_ram in [*self.plant.folder.glob("*.live"), *self.plant.folder.glob("*.run"),
                       *self.plant.folder.glob("*.state")]:
            in_ram.unlink()


def metrics(gateway):
    with urllib.request.urlopen(gateway.web() + "metrics", timeout=PATIENCE) as reply:
        return dict(re.findall(r"^fbsgw_(\w+) (.*)", reply.read().decode(), re.MULTILINE))


@pytest.mark.parametrize("language, wiring, framing", [("ladder", "io", "rtu"), ("ladder", "tags", "tcp"),
                                                       ("program", "io", "tcp"), ("program", "tags", "rtu")])
def test_a_sealed_in_motor_follows_the_program_and_is_off_after_stop_and_sigterm(plant, language, wiring, framing):
    motor = Motor(plant, language, wiring, framing)
    motor.modules.call("set", RACK, "coil", 0, 0)  # the module resets
    motor.modules.await_relays(1)
    assert "force" in motor.gateway.ctl("set", "Y0", 0).stderr

    motor.gateway.ask("stop")
    motor.modules.await_relays(0)
    motor.gateway.ask("run")
    motor.assert_stays_off()

    motor.press_start()
    motor.gateway.close()
    assert motor.modules.relays() == [0] and "not confirmed" not in motor.gateway.log()
    motor.restart()
    motor.assert_stays_off()


def test_a_lua_error_switches_off(plant):
    motor = Motor(plant, "program")
    motor.gateway.set("M9", 1)
    motor.modules.await_relays(0)
    assert "broken" in motor.gateway.status()["program_error"]


@pytest.mark.parametrize("name", ['"rack.pump"', '"rack." .. "pump"', 'M[1] and "rack.pump" or "cpu.other"'])
def test_a_bit_that_lua_assigns_is_an_output_however_it_is_named(plant, name):
    modules = Modules(plant)
    plant.write("logic.lua", f"function scan() tags[{name}] = M[1] end")
    gateway = plant.daemon(modules.yaml + f"""program: logic.lua
tags: [{{name: other, address: M2, writable: true}}]
devices: [{{name: rack, port: 2, station: {RACK}, every: 20ms, tags: [{{name: pump, coil: 0, writable: true}}]}}]""")
    gateway.set("M1", 1)
    modules.await_relays(1)
    gateway.ask("stop")
    modules.await_relays(0)


@pytest.mark.parametrize("write", ['tags["rack." .. "pump"] = true', "Y[1 - 1] = true"])
@pytest.mark.parametrize("in_ram", ["nothing", "*.run"], ids=["crash", "power cut"])
def test_an_output_that_lua_has_named_at_run_time_is_off_after_a_restart(plant, write, in_ram):
    modules = Modules(plant)
    plant.write("logic.lua", f"function scan() if M[1] then {write} end end")
    yaml = modules.yaml + f"""program: logic.lua
state_dir: state
devices: [{{name: rack, port: 2, station: {RACK}, tags: [{{name: pump, coil: 0, writable: true, into: Y0}}]}}]"""
    gateway = plant.daemon(yaml)
    gateway.set("M1", 1)
    modules.await_relays(1)
    wait_for((plant.folder / "state/run-state").exists)
    gateway.kill()
    for file in plant.folder.glob(in_ram):
        file.unlink()
    gateway = plant.daemon(yaml)
    modules.await_relays(0)
    gateway.close()
    assert not (plant.folder / "state/run-state").exists()


def test_sigterm_names_the_outputs_that_it_cannot_reach(plant):
    motor = Motor(plant)
    motor.modules.call("unplug", RACK)
    motor.gateway.close()
    assert "may still be on: Y0 on rack" in motor.gateway.log()


@pytest.mark.parametrize("removes_port", [False, True])
def test_a_reload_switches_off_an_output_that_it_removes(plant, removes_port):
    motor = Motor(plant)
    motor.reload("state_dir: state" if removes_port else motor.yaml.replace("coil: 0", "coil: 1"))
    motor.modules.await_relays(0, 0 if removes_port else 1)


def test_a_reload_switches_off_an_output_that_lua_no_longer_assigns(plant):
    modules = Modules(plant)
    plant.write("logic.lua", 'function scan() tags["rack.pump"] = true end')
    gateway = plant.daemon(modules.yaml + f"""program: logic.lua
devices: [{{name: rack, port: 2, station: {RACK}, tags: [{{name: pump, coil: 0, writable: true, output: true}}]}}]""")
    modules.await_relays(1)
    plant.write("logic.lua", "function scan() end")
    gateway.ask("reload")
    modules.await_relays(0)


def test_a_reload_that_changes_a_description_does_not_stop_the_motor(plant):
    motor = Motor(plant, wiring="tags")
    writes = motor.modules.relay_writes()
    motor.reload(motor.yaml.replace("name: stop,", "name: stop, description: Red button,"))
    motor.await_polls()
    assert motor.modules.relay_writes() == writes and motor.modules.relays() == [1]


def test_a_lost_module_shows_everywhere_and_its_return_starts_no_motor(plant):
    motor = Motor(plant, more="web: {address: 0}\nrestart: manual")
    gateway = motor.gateway
    motor.modules.call("unplug", RACK)
    wait_for(lambda: gateway.status()["io"]["lost"], 3)
    status = gateway.status()
    assert (status["state"], status["degraded"]) == ("waiting", True) and "on rack is lost" in status["waiting"]
    assert re.search("WAITING +DEGRADED.*FAILING: lost: X0, X1, Y0", gateway.ctl("status").stdout, re.DOTALL)
    assert {"running": "0", "program_waiting": "1", "io_lost": "3", "io_unconfirmed_safe": "1"}.items() <= \
        metrics(gateway).items()
    assert re.search("^Y0 +output +rack .* LOST, safe value", gateway.ctl("io").stdout, re.MULTILINE)

    motor.modules.call("plug", RACK)
    wait_for(lambda: "'fbsctl run', starts" in gateway.status()["waiting"])
    motor.modules.await_relays(0)
    gateway.ask("run")
    wait_for(lambda: gateway.status()["state"], "run")
    motor.assert_stays_off()


def test_a_drive_that_clamps_its_speed_is_reported(plant):
    modules = Modules(plant)
    modules.call("clamp", DRIVE, 4500)
    gateway = plant.daemon(modules.yaml + f"""devices: [{{name: drive, port: 2, station: {DRIVE}, settle: 200ms}}]
io: [{{outputs: R3904, device: drive, holding: 0}}]""")
    gateway.set("R3904", 5000)
    wait_for(lambda: gateway.status()["io"]["differing"], 1)
    [speed] = gateway.ask("io")["terminals"]
    assert (speed["value"], speed["device_value"], speed["state"], speed["confirmed"]) == (5000, 4500, "differs", False)
    assert gateway.status()["degraded"] and gateway.get("R3904") == [5000]


def test_every_force_shows_until_it_is_released(plant):
    motor = Motor(plant, more="web: {address: 0}\nlisten: [{protocol: fatek-tcp, address: 0}]")
    gateway = motor.gateway
    assert gateway.ctl("force", "X1", 1).stdout == "X1 is forced on\n"
    motor.modules.await_relays(0)
    plant.client(gateway.address()).ask(fatek("01421M0005"), fatek("01420"))
    assert gateway.ask("force") == gateway.status()["forces"] == {"X1": 1, "M5": 0}
    assert "FORCED off: M5" in gateway.ctl("status").stdout and metrics(gateway)["forced_relays"] == "2"
    wait_for(lambda: "M5 is forced off" in gateway.log())
    assert re.search("^X1 +input .* 1 +0 +good, FORCED$", gateway.ctl("io").stdout, re.MULTILINE)

    assert gateway.ask("release", "X1") == {"M5": 0} and gateway.get("X1") == [0]
    for words, cause in [(["release", "X1"], "not forced"), (["force", "R0", 1], "relay"), (["force", "X1"], "value"),
                         (["release"], "--all")]:
        result = gateway.ctl(*words)
        assert result.returncode != 0 and cause in result.stderr
    assert gateway.ctl("release", "--all").stdout == "nothing is forced\n"

    gateway.ask("force", "Y0", "on")
    motor.modules.await_relays(1)
    gateway.ask("stop")
    motor.modules.await_relays(0)
    gateway.ask("run")
    assert gateway.ask("force") == {}


def test_stop_outlasts_a_crash_a_restart_and_a_power_cut(plant):
    motor = Motor(plant)
    motor.gateway.ask("stop")
    motor.gateway.kill()
    assert motor.restart().status()["state"] == "stop"
    motor.modules.await_relays(0)
    motor.gateway.close()
    assert motor.restart().status()["state"] == "stop"
    motor.cut_power()
    assert motor.restart().status()["state"] == "stop"
    motor.gateway.ask("run")
    wait_for((plant.folder / "state/run-state").exists, False)
    motor.cut_power()
    assert motor.restart().status()["state"] == "run"


def test_the_emergency_stop_and_forces_outlast_a_crash_but_not_a_restart(plant):
    motor = Motor(plant)
    motor.gateway.ask("force", "X0", 1)
    motor.gateway.set("M1912", 1, 1)
    motor.gateway.set("M1912", 0)  # a button that springs back
    motor.gateway.kill()
    status = motor.restart().status()
    assert (status["state"], status["forces"]) == ("stop", {"X0": 1}) and "M1912" in status["program_error"]
    assert motor.gateway.get("M1913") == [1]
    motor.assert_stays_off()
    motor.gateway.close()
    status = motor.restart().status()
    assert (status["state"], status["forces"]) == ("run", {})


def test_a_spare_board_starts_in_stop(plant):
    gateway = plant.daemon("start: stop\nstate_dir: state")
    assert gateway.status()["state"] == "stop"
    gateway.ask("run")
    gateway.close()
    assert plant.daemon("start: stop\nstate_dir: state").status()["state"] == "stop"


@pytest.mark.parametrize("text", [(ROOT / "tests/samples/run-state-format-1").read_text(), "", "fbsgw-run-state: 2\n"])
def test_a_run_state_of_format_1_or_one_that_cannot_be_read_means_stop(plant, text):
    (plant.folder / "state").mkdir()
    plant.write("state/run-state", text)
    gateway = plant.daemon("state_dir: state")
    assert gateway.status()["state"] == "stop"
    assert ("damaged" in gateway.log()) == ("stop" not in text)


@pytest.mark.parametrize("broken", ["gateway.yaml", "logic"])
def test_a_start_on_broken_files_uses_the_last_good_ones_and_runs_only_after_a_crash(plant, broken):
    motor = Motor(plant)
    wait_for((plant.folder / "state/last-good-files").exists)
    yaml = motor.yaml + "ports: [" * (broken == "gateway.yaml")
    plant.write("logic", SEAL_IN["ladder"] + " / OUTT Y1" * (broken == "logic"))
    plant.configure(yaml)
    assert motor.gateway.ctl("reload").returncode == 1
    motor.gateway.kill()

    status = motor.restart(yaml).status()
    assert (status["state"], status["degraded"]) == ("run", True) and f"{broken}:" in status["start_error"]
    motor.assert_stays_off()
    motor.press_start()
    motor.gateway.close()
    assert motor.restart(yaml).status()["state"] == "stop"
    assert "LAST GOOD FILES" in motor.gateway.ctl("status").stdout

    plant.write("logic", SEAL_IN["ladder"])
    motor.reload(motor.yaml)
    assert motor.gateway.status()["start_error"] is None


def test_a_copy_of_format_1_runs(plant):
    (plant.folder / "state").mkdir()
    shutil.copy(ROOT / "tests/samples/last-good-files-format-1", plant.folder / "state/last-good-files")
    log = plant.folder / "log"
    plant.start(BIN / "fbsgwd", "/nonexistent/fbsgw.yaml", stderr=plant.keep(log.open("w")),
                env={**plant.environment, "STATE_DIRECTORY": str(plant.folder / "state")})
    wait_for(lambda: bool(re.search(r"127.0.0.1:\d\d+", log.read_text())))
    client = plant.client(("127.0.0.1", int(re.search(r"127.0.0.1:(\d\d+)", log.read_text())[1])))
    client.ask(fatek("07411"), fatek("07410"))
    client.ask(fatek("074401M0005"), fatek("074401"))


def test_a_broken_file_without_a_whole_copy_ends_with_status_78(plant):
    plant.daemon("state_dir: state").close()
    copy = plant.folder / "state/last-good-files"
    copy.write_text(copy.read_text().replace("control", "Control"))
    file = plant.configure("state_dir: state\nstatoin: 1")
    assert run(BIN / "fbsgwd", file, env=plant.environment).returncode == 78


def test_the_check_lists_the_outputs_and_what_the_program_waits_for(plant):
    plant.write("logic", SEAL_IN["ladder"])
    file = plant.configure("ladder: logic\nports: {2: {device: line}}\n"
                           f"devices: [{{name: rack, port: 2, station: 3{WIRING['tags']}")
    lines = run(BIN / "fbsgwd", "--check", file).stdout.splitlines()
    assert lines[1:3] == ["outputs on rack: rack.pump",
                          "the program waits if these are lost on rack: rack.start, rack.stop, rack.pump"]
