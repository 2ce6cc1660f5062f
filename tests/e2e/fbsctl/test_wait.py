"""fbsctl wait."""
import subprocess

import pytest

from plant import BIN, PATIENCE

GATEWAY = """
    ports: {1: {device: "pty:line", line: 9600 8N1, timeout: 50ms}}
    devices: [{name: meter, port: 1, station: 5, every: 50ms, tags: [{name: first, holding: 0}]}]
    tags:
      - {name: flow, address: D0, scale: 0.1, unit: °C}
      - {name: mode, address: D1, states: {0: idle, 1: heat}}
      - {name: burner, address: M0}
    memory: {D0: [215, 1], M0: on, R0: -5}
"""


def start_waiting(plant, *words):
    return plant.start(BIN / "fbsctl", "--socket", plant.folder / "gateway.sock", "wait", *words, text=True,
                       stdout=subprocess.PIPE)


def outcome_of(process):
    return process.wait(PATIENCE), process.stdout.read()


def test_it_waits_for_the_daemon_for_a_value_and_for_a_good_tag(plant):
    for_daemon, for_value, for_tag = (start_waiting(plant, *words) for words in ([], ["y0", "on"], ["meter.first"]))
    unreached = plant.ctl("wait", "--timeout", "50ms")
    assert unreached.returncode == 1 and "gave up after 50 ms: cannot reach the daemon" in unreached.stderr

    gateway = plant.daemon(GATEWAY)
    assert outcome_of(for_daemon) == (0, "")
    assert "gave up after 50 ms: meter.first = ? (" in gateway.ctl("wait", "meter.first", "--timeout", "50ms").stderr
    assert (for_value.poll(), for_tag.poll()) == (None, None)
    gateway.set("Y0", 1)
    assert outcome_of(for_value) == (0, "Y0 = 1\n")
    plant.libmodbus_slave("line", 5)
    assert outcome_of(for_tag) == (0, "meter.first = 1000\n")


@pytest.mark.parametrize("cases", [{
    "cpu.flow 21.50": "cpu.flow = 21.5 °C", "cpu.mode HEAT": "cpu.mode = heat", "cpu.burner on": "cpu.burner = 1",
    "R0 -5 --signed": "R0 = -5", "D0 215 --json": '{"D0":215}',
}, {
    "cpu.flow 21": "fbsctl: gave up after 0 ms: cpu.flow = 21.5 °C",
    "cpu.mode idle": "fbsctl: gave up after 0 ms: cpu.mode = heat",
    "cpu.burner off": "fbsctl: gave up after 0 ms: cpu.burner = 1",
    "D0 216": "fbsctl: gave up after 0 ms: D0 = 215",
    "cpu.flow 21,5": "fbsctl: '21,5' is not a number; write it as 21.5, with a point and without a unit",
    "Y0": "fbsctl: give the value to wait for, as in: wait Y0 1",
}], ids=["met", "not met"])
def test_values_are_compared_as_people_type_them(plant, cases):
    gateway = plant.daemon(GATEWAY)
    for words, printed in cases.items():
        result = gateway.ctl("wait", *words.split(), "--timeout", "0s")
        assert (result.returncode, result.stdout + result.stderr) == (int("fbsctl:" in printed), printed + "\n")
