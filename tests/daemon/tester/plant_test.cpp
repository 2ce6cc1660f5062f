// The simulated plant, as the steps of a program's test see it.
#include "support/program_tests.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

constexpr const char* rack_on_port_2 = R"(ports: {2: {device: a, line: 115200 8N1}}
devices: [{name: rack, port: 2, station: 3}]
io:
- {inputs: X0-X3, device: rack, discrete: 0}
- {outputs: Y0, device: rack, coil: 0}
- {outputs: Y1, device: rack, coil: 1, safe: on})";

constexpr const char* sealed_in_motor = "ORG X0 / OR Y0 / AND NOT X1 / OUT Y0\nORG X2 / OUT Y1";

} // namespace

TEST_CASE("program test: an input takes a poll, and an output a write, on every kind of line") {
    for (const auto* const line :
         {"ports: {2: {device: a}}\ndevices: [{name: m, port: 2, station: 3}]",
          "ports: {2: {device: a, echo: true}}\ndevices: [{name: m, port: 2, station: 3}]",
          "ports: {2: {device: a}}\ndevices: [{name: m, port: 2, station: 3, protocol: modbus-ascii}]",
          "remotes: {far: {protocol: modbus-tcp, address: far.invalid}}\n"
          "devices: [{name: m, remote: far, station: 255}]"}) {
        CAPTURE(line);
        const TestedPlant plant{std::string{line} + "\nio: [{inputs: X0-X3, device: m, input: 7}, "
                                                    "{outputs: Y0, device: m, coil: 4}]",
                                "ORG X2 / OUT Y0"};
        CHECK(plant.outcome({"wait: 1s", "set: {X2: 1}", "expect: {m 300008: 4}",
                             "{expect: {Y0: 1, m 000005: 1, WX0: 4}, within: 200ms}", "set: {WX0: 0}",
                             "{expect: {Y0: 0}, within: 200ms}"}) == "ok");
        CHECK(plant.outcome({"wait: 1s", "set: {X2: 1}", "{expect: {Y0: 1}, within: 1ms}"}) ==
              "line 7: expected Y0 to be 1 within 1 ms, but found 0");
    }
}

TEST_CASE("program test: a FATEK device has its own memory") {
    const TestedPlant plant{R"(ports: {2: {device: a}}
devices: [{name: plc, port: 2, station: 2, protocol: fatek, tags: [{name: total, address: R10, type: int32, into: D0}]}]
io: [{inputs: X0, device: plc, address: M5}, {outputs: Y0, device: plc, address: Y7}])",
                            "ORG X0 / OUT Y0"};
    CHECK(plant.outcome({"set: {X0: 1, plc.total: -70000}", "expect: {plc M5: 1, plc DR10: -70000}",
                         "{expect: {Y0: 1, plc Y7: 1, DD0: -70000}, within: 1s}"}) == "ok");
}

TEST_CASE("program test: the first set is there at power-up, and its memory comes after the first scan") {
    const TestedPlant plant{rack_on_port_2, "ORG M1924 / AND X3 / SET M0\nORG M1924 / FUN 8 S: 5 D: R0"};
    CHECK(plant.outcome({"set: {X3: 1, R0: 7}", "expect: {M0: 1, R0: 7}"}) == "ok");
    CHECK(plant.outcome({"expect: {R0: 5}", "set: {X3: 1}", "{expect: {M0: 0}, for: 1s}"}) == "ok");
}

TEST_CASE("program test: an output is its terminal, which has its safe value in STOP and with M1913") {
    const TestedPlant plant{rack_on_port_2, sealed_in_motor};
    CHECK(plant.outcome({"set: {X0: 1}", "{expect: {Y0: 1, Y1: 0}, within: 100ms}", "set: {X0: 0}", "wait: 100ms",
                         "set: {M1913: 1}", "{expect: {Y0: 0, Y1: 1}, within: 100ms}", "set: {M1913: 0}",
                         "{expect: {Y0: 1, Y1: 0}, within: 100ms}", "stop: true",
                         "{expect: {Y0: 0, Y1: 1}, within: 100ms}", "run: true",
                         "{expect: {Y0: 0, Y1: 0}, within: 100ms, for: 1s}"}) == "ok");
}

TEST_CASE("program test: a lost module keeps its relays, and the program waits for it") {
    const TestedPlant plant{rack_on_port_2, sealed_in_motor};
    for (const std::string part : {"rack", "RACK", "port 2", "port 2 station 3"}) {
        CHECK(plant.outcome({"set: {X0: 1}", "wait: 100ms", "set: {X0: 0}", "lose: " + part,
                             "{expect: {M1926: 0}, within: 3s}", "{expect: {Y0: 1}, for: 1s}", "return: " + part,
                             "{expect: {Y0: 0, M1926: 0}, within: 2s}", "{expect: {M1926: 1}, within: 7s}"}) == "ok");
    }
    CHECK(plant.outcome({"lose: rack", "expect: {M1926: 0}"}) == "ok");
}

TEST_CASE("program test: a power cycle keeps only retentive memory, and a STOP") {
    const TestedPlant plant{rack_on_port_2, sealed_in_motor};
    CHECK(plant.outcome({"set: {X0: 1, X3: 1, M0: 1, M800: 1, R0: 5, R3000: 5}", "wait: 100ms", "set: {X0: 0}",
                         "power_cycle: true", "expect: {X3: 1, M0: 0, M800: 1, R0: 5, R3000: 0}",
                         "{expect: {Y0: 0}, within: 100ms}", "stop: true", "power_cycle: true",
                         "{expect: {M1926: 0}, for: 1s}"}) == "ok");
    const auto report = plant.run_file("- {name: a, steps: [set: {R0: 5, X3: 1}, expect: {R0: 5}]}\n"
                                       "- {name: b, steps: [expect: {R0: 0, X3: 0}]}");
    CHECK(report.results.size() == 2);
    CHECK(report.failures() == 0);
}

TEST_CASE("program test: a tag is set as its device would report it") {
    const TestedPlant plant{R"(ports: {2: {device: a}}
devices:
- name: well
  port: 2
  station: 1
  every: 100ms
  tags:
  - {name: level, input: 0, type: float32, into: R0}
  - {name: depth, input: 2, type: int16, scale: 0.1, invalid: 0x8000, into: R2}
  - {name: mode, input: 3, bits: 4-5, states: {0: idle, 2: good}}
  - {name: limit, holding: 0, writable: true, max: 50, into: D0}
tags: [{name: raw, address: R2, type: int16}])"};
    // IEEE 754: 2.5 is 40200000H.
    CHECK(plant.outcome({"set: {well.level: 2.5, well.depth: -1.5, well.mode: good, well.limit: 99}",
                         "expect: {well 300001: 4020H, well 300003: -15, well 300004: 20H}",
                         "{expect: {DR0: 2.5, R2: -15, well.mode: good, well.limit: 99, well.level: good}, within: 1s}",
                         "set: {cpu.raw: 25, D0: 40}", "{expect: {well.depth: 2.5, well 400001: 40}, within: 1s}",
                         "set: {R2: 8000H}", "{expect: {well.depth: invalid}, within: 1s}", "lose: well",
                         "{expect: {well.level: stale}, within: 5s}"}) == "ok");
    CHECK(plant.outcome({"set: {well.level: 2.5}", "wait: 1s", "lose: well", "wait: 5s",
                         "expect: {well.level: 2.5}"}) == "line 9: expected well.level to be 2.5, but found stale");
    CHECK(plant.outcome({"set: {D0: 51}", "expect: {D0: 51}"}) == "line 5: 51 is above 50, the max of limit");
}

TEST_CASE("program test: a device follows its tags' layouts") {
    const TestedPlant plant{R"(ports: {2: {device: a}}
devices:
- name: m
  port: 2
  station: 1
  every: 200ms
  tags:
  - {name: sf, holding: 5, type: int16}
  - {name: power, holding: 0, type: int16, scale_from: sf, into: R0}
  - {name: total, holding: [10, 12], type: uint32}
  - {name: level, holding: 20, valid: [0, 100]}
  - {name: limit, input: 5, write_address: 400101, writable: true, into: D0})"};
    CHECK(plant.outcome({"set: {m.sf: -1, m.power: 2.5, m.total: 0x10002, m.level: 101}",
                         "expect: {m 400001: 25, m 400011: 1, m 400013: 2}",
                         "{expect: {m.power: 2.5, DR0: 2.5, m.total: 65538, m.level: invalid}, within: 1s}",
                         "set: {DR0: 3.5, D0: 7}", "{expect: {m 400001: 35, m 400101: 7, m.limit: 7}, within: 1s}"}) ==
          "ok");
    CHECK(
        plant.outcome({"set: {m.power: 2.5}", "expect: {R0: 0}"}).ends_with("can be 3 but not 2.5; set sf before it"));
}

TEST_CASE("program test: a switch with active_low shows what is written to its other address") {
    const TestedPlant plant{R"(ports: {2: {device: a}}
devices:
- {name: m, port: 2, station: 1, every: 200ms,
   tags: [{name: pump, discrete: 3, write_address: "000011", active_low: true, writable: true, into: Y0}]})",
                            "ORG X0 / OUT Y0"};
    CHECK(plant.outcome({"wait: 1s", "expect: {m 000011: 1, m 100004: 1, Y0: 0}", "set: {X0: 1}", "wait: 1s",
                         "expect: {m 000011: 0, m 100004: 0, Y0: 1}"}) == "ok");
}

TEST_CASE("program test: a SunSpec point is set by its name, and a computed tag follows it") {
    const TestedPlant plant{R"(remotes: {far: {protocol: modbus-tcp, address: far.invalid}}
devices: [{name: solar, remote: far, station: 1, profile: sunspec, tags: [{name: W, into: R0}]}]
tags: [{name: net, value: solar.W - solar.meter_W, type: int16, into: R10}])",
                            "ORGF 171 Sa: R10 Sb: 1000 / OUT Y0"};
    CHECK(plant.outcome({"set: {solar.W: 1500.5, solar.meter_W: 0.5}",
                         "{expect: {DR0: 1500.5, cpu.net: 1500, Y0: 1}, within: 2s}", "set: {DR0: 900.5}",
                         "{expect: {cpu.net: 900, Y0: 0}, within: 2s}"}) == "ok");
    CHECK(plant.outcome({"wait: 2s", "expect: {cpu.net: 5}"}) == "line 6: expected cpu.net to be 5, but found 0");
    CHECK(plant.outcome({"set: {cpu.net: 5}"}).find("net is computed") != std::string::npos);
}

TEST_CASE("program test: the board's lines have their filters, and its channels their values") {
    const TestedPlant plant{R"(io:
- {inputs: X0, gpio: IN, filter: 10ms, active_low: true}
- {outputs: Y0, gpio: OUT}
- {inputs: R3840, iio: adc/in_voltage0}
- {outputs: R3904, iio: dac/out_voltage0})",
                            "ORG X0 / OUT Y0\nORG SHORT / FUN 8 S: R3840 D: R3904"};
    CHECK(
        plant.outcome({"set: {R3840: 700}", "expect: {R3904: 700}", "set: {X0: 1}", "wait: 9ms", "set: {X0: 0}",
                       "{expect: {Y0: 0}, for: 1s}", "set: {X0: 1, R3840: 800}",
                       "{expect: {Y0: 1, R3904: 800}, within: 10ms}", "lose: board", "{expect: {M1926: 0}, within: 2s}",
                       "return: board", "{expect: {Y0: 0, R3904: 0}, within: 1ms}", "{expect: {Y0: 1}, within: 6s}",
                       "power_cycle: true", "expect: {Y0: 1, R3904: 800}"}) == "ok");
    CHECK(plant.outcome({"wait: 1s", "set: {X0: 1}", "{expect: {Y0: 1}, within: 9ms}"}) != "ok");
}

TEST_CASE("program test: a counter counts a frequency, and two of them make an encoder") {
    const TestedPlant plant{"io: [{inputs: X0-X1, gpio: [A, B]}, {counter: HSC0, mode: 7, inputs: X0-X1}]"};
    // A leads by a quarter of a period. MD7 counts all four edges of each.
    CHECK(plant.outcome({"set: {X0: 100Hz}", "wait: 2.5ms", "set: {X1: 100Hz}", "wait: 1s", "expect: {DR4096: 400}",
                         "set: {X0: 0, X1: 0}", "{expect: {DR4096: 400}, for: 1s}"}) == "ok");
}

TEST_CASE("program test: a row reads its station, and one that sends Y is an output") {
    const TestedPlant plant{R"(ports: {2: {device: a}}
instructions:
- name: rack
  type: m-bus
  port: 2
  table:
  - {station: 5, read: 100003, into: M0, count: 2}
  - {station: 5, write: 000009, from: Y0, count: 2}
  - {station: 0, write: 400001, from: R0})",
                            "ORG M1 / OUT Y1"};
    CHECK(plant.outcome({"set: {M1: 1, R0: 7}", "expect: {port 2 station 5 100004: 1}",
                         "{expect: {Y1: 1, port 2 station 5 000010: 1, port 2 station 5 400001: 7}, within: 1s}",
                         "stop: true", "{expect: {Y1: 0}, within: 1s}"}) == "ok");
}

TEST_CASE("program test: the calendar and Lua's random numbers are the same in each run") {
    const TestedPlant plant{"station: 1", "", "function scan() if M[1924] then R[0] = math.random(60000) end end"};
    CHECK(plant.outcome({"expect: {R4130: 0, R4131: 1, R4132: 1, R4133: 24, R4134: 1}"}) == "ok");
    CHECK(plant.failure({"expect: {R0: 60001}"}).found == plant.failure({"expect: {R0: 60001}"}).found);
    const auto report = plant.run_file("- name: a\n  calendar: 2028-02-28 23:59:58\n"
                                       "  steps: [wait: 2s, expect: {R4128: 0, R4131: 29, R4133: 28}]");
    REQUIRE(report.results.size() == 1);
    CHECK(report.failures() == 0);
}

TEST_CASE("program test: a long wait leaves out repeated polls, and nothing else") {
    const TestedPlant plant{R"(ports: {2: {device: a, line: 115200 8N1}}
devices: [{name: rack, port: 2, station: 3, tags: [{name: slow, input: 0, every: 5s, into: R0}]}]
io: [{inputs: X0, device: rack, discrete: 0}, {outputs: Y0, device: rack, coil: 0}, {heartbeat: 1s, device: rack, coil: 9}])",
                            "ORG SHORT / T200 PV: 20\nORG T200 / OR X0 / OUT Y0\nORGF 171 Sa: R0 Sb: 0 / T201 PV: 9"};
    // `within` leaves out nothing. Polls alone would be 60 a second.
    const auto polled = plant.run({"{expect: {Y0: 1}, within: 30s}"}).results.at(0);
    const auto paused = plant.run({"{expect: {Y0: 0}, for: 2min}"}).results.at(0);
    CHECK(std::chrono::abs(polled.time - paused.time) < 10ms);
    CHECK(polled.frames > 1200);
    CHECK(paused.frames < polled.frames / 2);
    CHECK(paused.scans >= 2000);
    CHECK(plant.outcome({"wait: 1s", "set: {rack.slow: 1}", "wait: 14s", "expect: {T201: 1, Y0: 0}", "set: {X0: 1}",
                         "{expect: {Y0: 1}, within: 40ms}"}) == "ok");
    CHECK(plant.outcome({"wait: 1s", "lose: rack", "wait: 15s", "expect: {M1926: 0}"}) == "ok");
}

} // namespace fbsgw::test
