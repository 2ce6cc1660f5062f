"""Alarms in the daemon: the commands, the metrics, MQTT, and what a restart keeps."""
import json
import time
import urllib.request

import pytest

from broker import Broker, mqtt
from plant import ROOT, wait_for

ALARMS = """
state_dir: state
memory: {X3: 1}
alarms:
  - {name: dry-run, when: X3, text: The well is empty}
  - {name: hot, when: R0 > 80, until: R0 < 75}
"""


def states(alarms):
    return {name: (one["active"], one["acknowledged"]) for name, one in alarms.items()}


def test_the_commands_the_status_and_the_metrics_show_the_same(plant):
    gateway = plant.daemon(ALARMS + """
  - {name: blind, when: meter.power > 5}
  - {name: dead, when: not M100}
ports: {2: {device: missing}}
devices: [{name: meter, port: 2, ok: M100, tags: [{name: power, holding: 0}]}]
web: {address: 0}""")
    wait_for(lambda: states(gateway.ask("alarms")),
             {"dry-run": (True, False), "hot": (False, True), "blind": (False, True), "dead": (True, False)})
    assert abs(gateway.ask("alarms", "DRY-*")["dry-run"]["since"] - time.time()) < 60
    status = gateway.ctl("status").stdout
    for part in "1 of 4 normal", "NOT ACKNOWLEDGED", "The well is empty", "CANNOT BE JUDGED: meter.power has no value":
        assert part in status
    assert states(gateway.ask("ack", "dry-run")) == {"dry-run": (True, True)}
    metrics = urllib.request.urlopen(gateway.web() + "metrics").read().decode()
    for line in ('active{alarm="dry-run"} 1', 'acknowledged{alarm="dry-run"} 1', 'acknowledged{alarm="dead"} 0',
                 'judged{alarm="blind"} 0', 'judged{alarm="hot"} 1'):
        assert f"fbsgw_alarm_{line}\n" in metrics
    with pytest.raises(urllib.error.HTTPError):
        urllib.request.urlopen(gateway.web() + "api/ack?name=dead")
    assert "did you mean 'dry-run'" in gateway.ctl("ack", "dryrun").stderr
    assert gateway.ctl("ack").returncode == 1 and not gateway.ask("alarms")["dead"]["acknowledged"]
    assert gateway.ask("ack", "--all")["dead"]["acknowledged"]


def test_the_status_counts_the_alarms_while_all_are_normal(plant):
    status = plant.daemon(ALARMS.replace("X3: 1", "X3: 0")).ctl("status")
    assert status.returncode == 0 and "\nalarms  2 of 2 normal\n" in status.stdout


@pytest.mark.parametrize("end", ["close", "kill"])
def test_the_states_outlast_the_daemon(plant, end):
    gateway = plant.daemon(ALARMS)
    gateway.set("R0", 90)
    gateway.set("R0", 0)
    gateway.ask("ack", "dry-run")
    before = gateway.ask("alarms")
    assert states(before) == {"dry-run": (True, True), "hot": (False, False)}
    getattr(gateway, end)()
    assert plant.daemon(ALARMS).ask("alarms") == before
    wait_for(lambda: "hot cleared unacknowledged" in (plant.folder / "state/alarms").read_text())


def test_the_sample_of_format_1_is_read(plant):
    (plant.folder / "state").mkdir()
    plant.write("state/alarms", (ROOT / "tests/samples/alarms-format-1").read_text())
    alarms = plant.daemon(ALARMS).ask("alarms")
    assert states(alarms) == {"dry-run": (True, True), "hot": (False, False)}
    assert alarms["dry-run"]["since"] == 1766500000.123


def test_after_a_damaged_file_an_alarm_is_raised_again(plant):
    (plant.folder / "state").mkdir()
    plant.write("state/alarms", "fbsgw-alarms: 1\ndry-run active ackn\n")
    gateway = plant.daemon(ALARMS)
    assert states(gateway.ask("alarms"))["dry-run"] == (True, False)
    wait_for(lambda: "the alarms start afresh" in gateway.log())


def test_each_alarm_has_a_retained_topic_until_it_is_removed(plant):
    def retained():
        return {topic.split("/")[-1]: json.loads(text) for topic, text in broker.retained("gw/alarm/#").items()}

    broker = Broker(plant)
    broker.publish("gw/alarm/old", '{"active": true, "acknowledged": false}', "-r")
    gateway = plant.daemon(mqtt(broker.port) + ALARMS)
    since = gateway.ask("alarms")["dry-run"]["since"]
    wait_for(retained, {"dry-run": {"active": True, "acknowledged": False, "since": since},
                        "hot": {"active": False, "acknowledged": True, "since": None}})
    gateway.ask("ack", "--all")
    wait_for(lambda: retained()["dry-run"]["acknowledged"])
    plant.configure(mqtt(broker.port) + "alarms: [{name: hot, when: 1 / R0 > 1}]")
    gateway.ask("reload")
    wait_for(lambda: {name: "problem" in one for name, one in retained().items()}, {"hot": True})
