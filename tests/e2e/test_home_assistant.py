"""Discovery, against the rules of Home Assistant's documentation. Its templates are run in Jinja, as it does."""
import json
import re

import jinja2

from broker import Broker, mqtt
from plant import wait_for

TAGS = """
memory: {R0: [2305, 0, 1, 7], M0: 1}
tags:
  - {name: voltage, address: R0, scale: 0.1, unit: V}
  - {name: energy, address: R10, type: uint32, unit: kWh}
  - {name: odd_unit, address: R12, unit: kwh, device_class: energy}
  - {name: share, address: R13, unit: "%"}
  - {name: damp, address: R14, unit: "%", device_class: humidity}
  - {name: set_point, address: R15, type: int16, scale: 0.5, unit: °C, writable: true, min: -20, max: 180}
  - {name: mode, address: R2, states: {0: idle, 1: heat}, writable: true}
  - {name: phase, address: R3, states: {0: idle, 1: heat}}
  - {name: pump, address: M0, writable: true}
  - {name: alarm, address: M1}
  - {name: label, address: R20, type: string, length: 4, writable: true}
"""


def announcing(broker, tags=TAGS, commands="true"):
    return mqtt(broker.port, f"home_assistant: true, commands: {commands}") + tags


def entities(broker):
    found = {}
    for topic, payload in broker.retained("homeassistant/#").items():
        entity = json.loads(payload)
        entity["component"] = re.fullmatch(r"homeassistant/(\w+)/[\w-]+/[\w-]+/config", topic, re.ASCII)[1]
        found[entity["state_topic"].rpartition("/")[2]] = entity
    return found


def test_each_tag_is_an_entity_that_follows_the_rules(plant):
    broker = Broker(plant)
    gateway = plant.daemon(announcing(broker))
    wait_for(lambda: len(broker.retained("gw/value/#")), 11)
    found, retained = entities(broker), broker.retained("gw/#")

    def pick(*keys):
        return {name: tuple(entity.get(key) for key in keys) for name, entity in found.items()}

    assert pick("component", "device_class", "state_class", "unit_of_measurement") == {
        "voltage": ("sensor", "voltage", "measurement", "V"), "energy": ("sensor", "energy", "total_increasing", "kWh"),
        "odd_unit": ("sensor", None, "total_increasing", "kwh"), "share": ("sensor", None, "measurement", "%"),
        "damp": ("sensor", "humidity", "measurement", "%"), "set_point": ("number", "temperature", None, "°C"),
        "mode": ("select", None, None, None), "phase": ("sensor", "enum", None, None),
        "pump": ("switch", None, None, None), "alarm": ("binary_sensor", None, None, None),
        "label": ("text", None, None, None)}
    assert pick("min", "max", "step")["set_point"] == (-20, 180, 0.5)
    assert found["mode"]["options"] == found["phase"]["options"] == ["idle", "heat"]
    assert len(set(pick("unique_id").values())) == 11

    def state(name, payload=None):
        value = json.loads(payload or retained[found[name]["state_topic"]])
        return jinja2.Template(found[name]["value_template"]).render(value_json=value)

    assert [state(name) for name in ("voltage", "mode", "phase")] == ["230.5", "heat", "None"]
    assert (state("pump"), state("alarm")) == (found["pump"]["payload_on"], found["alarm"]["payload_off"])
    for name, entity in found.items():
        assert state(name, "null") == "None" and entity["availability_mode"] == "all"
        assert [retained[one["topic"]] for one in entity["availability"]] == ["online", "online"]
        assert entity["device"]["identifiers"] and entity["origin"]["name"] and "retain" not in entity
    label = jinja2.Template(found["label"]["command_template"]).render(value="null")
    off = found["pump"]["payload_off"]
    for name, command in ("pump", off), ("mode", "idle"), ("set_point", "21.5"), ("label", label):
        broker.publish(found[name]["command_topic"], command)
    wait_for(lambda: gateway.get("cpu.pump", "cpu.mode", "cpu.set_point", "cpu.label"), [0, "idle", 21.5, "null"])


def test_its_birth_brings_the_configurations_and_then_the_states(plant):
    broker = Broker(plant)
    seen = broker.subscribe()
    plant.daemon(announcing(broker, "tags: [{name: a, address: R0}]"))
    seen.await_last("gw/value/cpu/a", "0")
    broker.publish("homeassistant/status", "online")
    wait_for(lambda: [topic.rpartition("/")[2] for topic, _ in seen.messages[-4:]], ["status", "config", "cpu", "a"])


def test_a_removed_or_changed_tag_is_withdrawn_even_across_a_restart(plant):
    broker = Broker(plant)
    foreign = json.dumps({"state_topic": "other/theirs"})
    broker.publish("homeassistant/sensor/other/cpu_b_3/config", foreign, "-r")
    tags = "tags: [{name: a, address: M0, writable: true}, {name: b, address: R0}, {name: c, address: R1}]"
    gateway = plant.daemon(announcing(broker, tags))
    wait_for(lambda: set(entities(broker)), {"a", "b", "c", "theirs"})
    plant.configure(announcing(broker, tags.replace("name: b", "name: d")))
    gateway.ask("reload")
    wait_for(lambda: set(entities(broker)), {"a", "d", "c", "theirs"})
    gateway.close()
    plant.daemon(announcing(broker, "tags: [{name: a, address: M0, writable: true}]", commands="false"))
    wait_for(lambda: sorted(topic.split("/")[1] for topic in broker.retained("homeassistant/#")),
             ["binary_sensor", "sensor"])
