// The meanings are those of Home Assistant's modbus integration, and the bytes those of Python's struct module.
#include "daemon/importer/maps.hpp"
#include "support/device_rig.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::maps {
namespace {

Imported from_yaml(const std::string& yaml, const Flags& flags = {}) {
    return imported(yaml, flags, "ha.yaml");
}

Imported from_entity(const std::string& platform, const std::string& keys) {
    return from_yaml(platform + ": [{name: a, address: 10, " + keys + "}]");
}

// What each tag shows when the registers from 10 on hold these words.
std::string sensor_shows(const std::string& keys, std::initializer_list<std::uint16_t> words) {
    const auto made = from_entity("sensors", keys);
    auto yaml = configuration_with(made.profile);
    yaml.replace(0, yaml.find("port: 1") + 7, "devices:\n- name: meter\n  port: 2");
    DeviceRig rig{yaml};
    unsigned address = 10;
    for (const auto word : words) {
        rig.meter.cells[address++] = word;
    }
    rig.advance(500ms);
    std::string shown = rig.shown("meter.a");
    for (int further = 1; further < std::ranges::count(made.tags, '\n'); ++further) {
        shown += ' ' + rig.shown("meter.a_" + std::to_string(further));
    }
    return shown;
}

} // namespace

TEST_CASE("home assistant: a sensor is found in each form in which it is shared") {
    const std::string sensor = "{name: Flow, address: 7, scale: 0.1}";
    const std::string hub = "{name: hub, type: tcp, host: !secret ip, port: 502, sensors: [" + sensor + "]}";
    const std::vector<std::string> forms{"default_config:\nlogger: {logs: {modbus: debug}}\nmodbus: [" + hub + "]",
                                         "modbus: " + hub,
                                         "homeassistant: {packages: {heat: {modbus: [" + hub + "]}}}",
                                         "heat:\n  modbus: [" + hub + "]",
                                         "# hubs\n---\n  - " + hub,
                                         "sensors:\n- " + sensor,
                                         "      - " + sensor,
                                         "MODBUS: {Sensors: {Name: Flow, Address: '7', SCALE: .1}}"};
    for (const auto& yaml : forms) {
        INFO(yaml);
        CHECK(from_yaml(yaml).tags == "Flow, holding: 7, type: int16, scale: 0.1\n");
    }
    CHECK(imported("# mine\n- " + sensor, {}, "standard input").says("1 tag"));
    CHECK(imported("Modbus: RTU\nName,Address\nFlow,400008", {}, "standard input").tags == "Flow, holding: 7\n");
}

TEST_CASE("home assistant: a bare list shows its platform by its keys, or else there is a doubt") {
    CHECK(from_yaml("- {name: a, address: 1}\n- {name: b, address: 2, input_type: discrete_input}").tags ==
          "a, coil: 1\nb, discrete: 2\n");
    CHECK(from_yaml("- {name: a, address: 1, write_type: coil, verify: }").tags == "a, coil: 1, writable: true\n");
    CHECK(from_yaml("- {name: a, address: 1}").says("doubt: the list does not show its kind"));
}

TEST_CASE("home assistant: swap, scale and offset give the values that Home Assistant shows") {
    CHECK(sensor_shows("", {0xFFFF}) == "-1");
    CHECK(sensor_shows("data_type: uint16, scale: 0.5, offset: -40", {100}) == "10");
    CHECK(sensor_shows("data_type: uint16, swap: byte", {0x0102}) == "513");
    CHECK(sensor_shows("data_type: uint32", {0x0102, 0x0304}) == "16909060");
    CHECK(sensor_shows("data_type: uint32, swap: byte", {0x0102, 0x0304}) == "33620995");
    CHECK(sensor_shows("data_type: uint32, swap: word", {0x0102, 0x0304}) == "50594050");
    CHECK(sensor_shows("data_type: uint32, swap: word_byte", {0x0102, 0x0304}) == "67305985");
    CHECK(sensor_shows("data_type: uint64, swap: word", {1, 0, 0, 0}) == "1");
    CHECK(sensor_shows("data_type: uint32, swap: word, virtual_count: 2", {1, 0, 2, 0, 3, 0}) == "1 2 3");
    CHECK(sensor_shows("data_type: string, count: 2, swap: byte", {0x6241, 0x6463}) == "Abcd");
}

TEST_CASE("home assistant: the old type names have their width in count") {
    CHECK(sensor_shows("data_type: float, count: 2, reverse_order: true", {0x8000, 0x4366}) == "230.5");
    CHECK(sensor_shows("data_type: uint, count: 2", {1, 0}) == "65536");
    CHECK(sensor_shows("count: 2", {0xFFFF, 0xFFFE}) == "-2");
    CHECK(from_entity("sensors", "data_type: float").says("left out: 'float' without 'count'"));
    CHECK(from_entity("sensors", "data_type: int16, count: 2").says("its count is 2"));
}

TEST_CASE("home assistant: each value of a structure becomes a tag") {
    const std::string custom = "data_type: custom, ";
    CHECK(sensor_shows(custom + "structure: '>Ih', count: 3", {1, 0, 0xFFFE}) == "65536 -2");
    CHECK(sensor_shows(custom + "structure: '>hI', count: 3, swap: word", {0, 1, 0xFFFE}) == "-2 65536");
    CHECK(sensor_shows(custom + "structure: '<I', count: 2", {0x0102, 0x0304}) == "67305985");
    CHECK(sensor_shows(custom + "structure: 'H', count: 1", {0x0102}) == "513");
    CHECK(sensor_shows(custom + "structure: '>bB 2x H', count: 3", {0xFF80, 9, 7}) == "-1 128 7");
    CHECK(sensor_shows(custom + "structure: '>xB', count: 1, swap: byte", {0x0102}) == "1");
    for (const auto* const keys : {"structure: '>xHx', count: 2", "structure: '>f', count: 1", "structure: '>2?'",
                                   "structure: '>999999999999H'", "structure: '>4s', swap: word", "count: 2"}) {
        CHECK(from_entity("sensors", custom + keys).says("0 tags, 1 row left out"));
    }
}

TEST_CASE("home assistant: nan_value matches the number with both signs") {
    CHECK(sensor_shows("nan_value: 0x8000", {0x8000}) == "invalid");
    CHECK(sensor_shows("nan_value: 7FFF, scale: 0.1", {0x7FFF}) == "invalid");
    CHECK(sensor_shows("nan_value: 999", {0xFC19}) == "invalid");
    CHECK(sensor_shows("data_type: uint64, nan_value: '0xFFFFFFFFFFFFFFFF'", {0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}) ==
          "invalid");
    CHECK(sensor_shows("nan_value: 0xFFFF", {0xFFFF}) == "-1");
    CHECK(from_entity("sensors", "nan_value: 0xFFFF").says("nan_value is not taken"));
}

TEST_CASE("home assistant: float16, a range, and a switch that is read elsewhere") {
    CHECK(sensor_shows("data_type: float16", {0xC100}) == "-2.5");
    CHECK(sensor_shows("scale: 0.1, min_value: 0, max_value: 100", {1000}) == "100");
    CHECK(sensor_shows("scale: 0.1, max_value: 100", {1001}) == "invalid");
    CHECK(from_entity("sensors", "min_value: 0").says("where Home Assistant shows that limit"));
    CHECK(from_entity("switches", "write_type: coil, verify: {input_type: discrete_input, address: 3}").tags ==
          "a, discrete: 3, write_address: \"000011\", writable: true\n");
    CHECK(from_entity("switches", "verify: {input_type: input}").tags ==
          "a, input: 10, write_address: 400011, type: bool, writable: true\n");
}

TEST_CASE("home assistant: numbers are those of YAML 1.1") {
    const auto made = from_yaml("sensors: [{name: a, address: 0100}, {name: b, address: '0100'},\n"
                                "{name: c, address: 0109}, {name: d, address: 1_000}, {name: e, address: 0x1F}]");
    CHECK(made.tags == "a, holding: 64, type: int16\nb, holding: 100, type: int16\nc, holding: 109, type: int16\n"
                       "d, holding: 1000, type: int16\ne, holding: 31, type: int16\n");
    CHECK(made.says("ha.yaml:1: note: 'address: 0100' is taken as 64"));
}

TEST_CASE("home assistant: merge keys follow PyYAML") {
    const auto made = from_yaml("x: [&a {scale: 2, data_type: uint16}, &b {scale: 3, offset: 1}]\nsensors:\n"
                                "- {name: own, scale: 5, <<: *a, address: 1}\n"
                                "- {name: list, <<: [*a, *b], address: 1}\n"
                                "- {name: twice, <<: *a, <<: *b, address: 1}");
    CHECK(made.tags == "own, holding: 1, scale: 5\nlist, holding: 1, scale: 2, offset: 1\n"
                       "twice, holding: 1, scale: 3, offset: 1\n");
}

TEST_CASE("home assistant: units, classes and periods are kept, and the rest is named") {
    const auto made = from_yaml(
        "sensors:\n- {name: a, address: 1, unit_of_measurement: kwh, device_class: energy, state_class: total}\n"
        "- {name: b, address: 2, precision: 1, zero_suppress: 1, sacle: 2, unique_id: b}\n"
        "- {name: Давление, unique_id: p1, address: 3, scan_interval: 60}\n"
        "- {name: d, address: 4, scale: !secret d}\n- {name: e, address: 70000}\n- {name: f}\n");
    CHECK(made.tags == "a, holding: 1, type: int16, unit: kWh, device_class: energy, state_class: total\n"
                       "b, holding: 2, type: int16\n"
                       "p1, holding: 3, type: int16, every: 60s, description: \"Давление\"\n");
    CHECK(made.profile.find("\nevery: 15s\n") != std::string::npos);
    CHECK(made.says("ha.yaml:3: note: not carried over: 'sacle', 'zero_suppress'\n"));
    CHECK(made.says("'precision' is not carried over"));
    CHECK(made.says("ha.yaml:5: left out: 'scale' comes from '!secret'"));
    CHECK(made.says("3 tags, 3 rows left out"));
}

TEST_CASE("home assistant: a binary sensor is a coil, or the lowest bit of a register") {
    CHECK(from_entity("binary_sensors", "slave_count: 1, device_class: door").tags ==
          "a, coil: 10, device_class: door\na_1, coil: 11, device_class: door\n");
    CHECK(from_entity("binary_sensors", "input_type: input").tags == "a, input: 10, bit: 0\n");
}

TEST_CASE("home assistant: a switch writes its own commands, and is read only with verify") {
    CHECK(from_entity("switches", "").tags == "a, holding: 10, type: bool, writable: true, readable: false\n");
    CHECK(from_entity("fans", "write_type: coil, verify: {delay: 3}").tags ==
          "a, coil: 10, writable: true, settle: 5s\n");
    const auto coded = from_entity("lights", "command_on: 0xAA, command_off: 0x55, verify: ");
    CHECK(coded.tags == "a, holding: 10, states: {85: \"off\", 170: \"on\"}, writable: true, min: 85, max: 170\n");
    CHECK(coded.says("a program must write 85"));
    CHECK(from_entity("switches", "write_type: coil, command_on: 0, command_off: 1, verify: ")
              .tags.starts_with("a, coil: 10, active_low: true, writable: true"));
    CHECK(from_entity("switches", "verify: {address: 20, input_type: input, state_on: [4, 5]}").tags ==
          "a, holding: 10, type: bool, writable: true, readable: false\n"
          "a_state, input: 20, states: {0: \"off\", 4: \"on\", 5: \"on\"}\n");
    CHECK(from_entity("switches", "write_type: holdings").profile.find("\nwrite_multiple: true\n") !=
          std::string::npos);
    CHECK(from_yaml("switches: [{name: a, address: 1, write_type: coils}, {name: b, address: 2}]").says("1 doubt"));
}

TEST_CASE("home assistant: STOP switches an imported output off, also if off is not 0") {
    // The tag is the last line of each profile.
    const auto in_stop = [](const std::string& platform, const std::string& keys, const std::string& into) {
        auto profile = from_entity(platform, keys).profile;
        profile.insert(profile.rfind('}'), ", output: true, into: " + into);
        auto yaml = configuration_with(profile);
        yaml.replace(0, yaml.find("port: 1") + 7, "devices:\n- name: meter\n  port: 2");
        DeviceRig rig{yaml};
        rig.advance(500ms);
        rig.bench.cpu().set_running(false);
        rig.advance(500ms);
        return rig.meter.cells[10];
    };
    CHECK(in_stop("switches", "write_type: coil, command_on: 0, command_off: 1", "Y0") == 1);
    CHECK(in_stop("switches", "write_type: coil", "Y0") == 0);
    CHECK(in_stop("fans", "command_on: 0, command_off: 1, verify: ", "R3904") == 1);
    CHECK(in_stop("lights", "command_on: 0xAA, command_off: 0x55", "R3904") == 0x55);
    CHECK(in_stop("switches", "command_on: 0, command_off: 2", "WY0") == 2);
    CHECK(in_stop("climates", "target_temp_register: 11, hvac_onoff_register: 10, hvac_on_value: 0, hvac_off_value: 4",
                  "R3904") == 4);
}

TEST_CASE("home assistant: a switch that is on at 0 is on only while its relay is") {
    for (const std::string keys : {"write_type: coil", "verify: "}) {
        CAPTURE(keys);
        auto profile = from_entity("switches", "command_on: 0, command_off: 1, " + keys).profile;
        profile.insert(profile.rfind('}'), ", output: true, into: Y0");
        auto yaml = configuration_with(profile);
        yaml.replace(0, yaml.find("port: 1") + 7, "devices:\n- name: meter\n  port: 2");
        DeviceRig rig{yaml};
        rig.advance(500ms);
        CHECK(rig.meter.cells[10] == 1);
        rig.bench.set("Y0", 1);
        rig.advance(500ms);
        CHECK(rig.meter.cells[10] == 0);
    }
}

TEST_CASE("active_low turns one bit over in both directions, and leaves its neighbours") {
    DeviceRig rig{meter_with("{name: a, holding: 0, bit: 2, active_low: true, writable: true, into: M0}, "
                             "{name: b, input: 5, bit: 0, write_address: 000006, active_low: true, writable: true}")};
    rig.meter.cells[0] = 0b1001;
    rig.advance(1500ms);
    CHECK(rig.shown("meter.a") == "1");
    CHECK(rig.bench.on("M0"));
    const auto first = rig.write("meter.a", "off");
    const auto second = rig.write("meter.b", "off");
    rig.advance(1500ms);
    CHECK(*first == "ok");
    CHECK(*second == "ok");
    CHECK(rig.meter.cells[0] == 0b1101);
    CHECK(rig.meter.cells[5] == 1);
    CHECK(!rig.bench.on("M0"));
    CHECK(diagnostics_of(meter_with("{name: a, holding: 0, active_low: true}")).find("'active_low' is for") !=
          std::string::npos);
}

TEST_CASE("home assistant: a cover that is not closed at 0 does not become an output by itself") {
    for (const std::string keys : {"input_type: holding", "input_type: coil, status_register: 11"}) {
        const auto made = from_entity("covers", keys + ", state_open: 0, state_closed: 1");
        CHECK(made.tags.find("states: {0: open, 1: closed") != std::string::npos);
        CHECK(made.tags.find("output: false") != std::string::npos);
        CHECK(made.says("'safe: closed'"));
    }
}

TEST_CASE("home assistant: covers and climates") {
    CHECK(from_entity("covers", "input_type: coil, status_register: 11, status_register_type: input").tags ==
          "a, coil: 10, states: {0: closed, 1: open}, writable: true, readable: false\n"
          "a_state, input: 11, states: {0: closed, 1: open, 2: opening, 3: closing}\n");
    CHECK(from_entity("climates", "input_type: input, target_temp_register: 11, scale: 0.1, target_temp_scale: 0.5, "
                                  "max_temp: 28, hvac_onoff_register: 12, "
                                  "fan_mode_register: {address: 13, values: {state_fan_low: 1, state_fan_high: 3}}")
              .tags == "a_current, input: 10, type: int16, scale: 0.1, unit: \"°C\"\n"
                       "a_target, holding: 11, type: int16, scale: 0.5, unit: \"°C\", writable: true, min: 5, max: 28\n"
                       "a_on, holding: 12, type: bool, writable: true\n"
                       "a_fan_mode, holding: 13, states: {1: low, 3: high}, writable: true, min: 1, max: 3\n");
}

TEST_CASE("home assistant: a profile is one slave of one hub") {
    const std::string yaml = "modbus:\n"
                             "- {name: bus, sensors: [{name: a, address: 1}, {name: b, address: 1, slave: 2},\n"
                             "                        {name: c, address: 2, device_address: 1}]}\n"
                             "- {name: lan, sensors: [{name: d, address: 1, slave: !secret unit}]}";
    CHECK(from_yaml(yaml).tags == "a, holding: 1, type: int16\nc, holding: 2, type: int16\n");
    CHECK(from_yaml(yaml).says("--device chooses one by its hub and slave: 'bus/1', 'bus/2', 'lan/unit'"));
    CHECK(from_yaml(yaml, {.device = "bus/2"}).tags.starts_with("b,"));
    CHECK(from_yaml(yaml, {.device = "2"}).says("1 tag, 0 rows left out, 0 doubts"));
    CHECK(from_yaml(yaml, {.device = "LAN"}).tags.starts_with("d,"));
    CHECK(refusal_of(yaml, {.device = "bus"}, "ha.yaml").ends_with("give one of 'bus/1', 'bus/2'"));
    CHECK(refusal_of(yaml, {.device = "9"}, "ha.yaml").starts_with("ha.yaml: --device: it has no device '9'"));
}

TEST_CASE("home assistant: bad YAML, a wrong flag and too much are refused with the cure") {
    const auto refusal = [](const std::string& yaml, const Flags& flags = {}) {
        return refusal_of(yaml, flags, "ha.yaml");
    };
    CHECK(refusal("modbus:\n\t- name: a\n") == "ha.yaml:2:1: this line is indented with a tab; YAML needs spaces");
    CHECK(refusal("- {address: 1, scale: *tenth}").ends_with("the file that defines it, and import that"));
    CHECK(refusal("modbus: []", {.order = "CDAB"}).ends_with("only --device and --code-page apply"));
    CHECK(from_yaml("sensor: [{platform: modbus, registers: [{register: 1}]}]").says("'platform: modbus' is not read"));
    CHECK(from_yaml("modbus: !include modbus.yaml").says("ha.yaml:1: left out: the include 'modbus.yaml'"));
    const std::string many = "binary_sensors: [&a {address: 0, virtual_count: 1999}";
    CHECK(refusal(many + ", *a, *a, *a, *a, *a]").starts_with("ha.yaml: it has more than 10000 tags"));
}

} // namespace fbsgw::test::maps
