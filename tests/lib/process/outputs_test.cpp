// The module follows Y, and takes its safe values when the program does not run.
#include "support/io_rig.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::outputs {
namespace {

const std::string pump_as_tags = "devices: [{name: rack, port: 2, station: 1, every: 50ms, tags: ["
                                 "{name: start, discrete: 100, into: X0}, {name: stop, discrete: 101, into: X1},"
                                 "{name: pump, coil: 0, writable: true, into: Y0}]}]\n";
const std::string pump_as_row =
    "instructions: [{type: m-bus, port: 2, every: 50ms, table: ["
    "{station: 1, read: 100101, into: M0, count: 2}, {station: 1, write: 000001, from: Y0}]}]\n";
constexpr const char* sealed_in_by_m = "ORG M0 / OR Y0 / AND NOT M1 / OUT Y0";

TEST_CASE("outputs: Stop stops the pump, although its frame or its reply is lost") {
    for (const auto& yaml : {rack_with(), pump_as_tags}) {
        for (const auto lost : {&ModbusStation::hears, &ModbusStation::answers}) {
            IoRig rig{sealed_in, yaml};
            rig.start_pump();
            REQUIRE(rig.is_on());
            rig.rack.*lost = but_for_next_writes(1);
            rig.press(1);
            rig.advance(500ms);
            CHECK(rig.holds_for(5s, [&] { return !rig.is_on() && !rig.bench.on("Y0") && !rig.is_waiting(); }));
        }
    }
}

TEST_CASE("outputs: a module that resets, or that is switched by hand, gets Y again") {
    for (const auto& yaml : {rack_with(), pump_as_tags}) {
        IoRig rig{sealed_in, yaml};
        rig.start_pump();
        rig.rack.cells[0] = 0;
        rig.rack.set_plugged(false);
        rig.advance(300ms);
        rig.rack.set_plugged(true);
        CHECK(rig.holds_for(700ms, [&] { return rig.bench.on("Y0"); }));
        CHECK(rig.is_on());
        rig.press(1);
        rig.rack.cells[0] = 1;
        CHECK(rig.holds_for(300ms, [&] { return !rig.bench.on("Y0"); }));
        CHECK_FALSE(rig.is_on());
    }
}

TEST_CASE("outputs: each end of the program switches the pump off, however many frames are lost") {
    for (const auto& yaml : {rack_with(), pump_as_tags, pump_as_row}) {
        CAPTURE(yaml);
        const std::string ladder = yaml == pump_as_row ? sealed_in_by_m : sealed_in;
        IoRig rig{ladder + " / LBL A / ORG M9 / JMP A", yaml};
        rig.start_pump();
        REQUIRE(rig.is_on());
        rig.rack.hears = but_for_next_writes(4);
        SUBCASE("STOP") {
            rig.bench.cpu().set_running(false);
            CHECK(rig.bench.on("Y0"));
        }
        SUBCASE("the watchdog") {
            rig.bench.set("M9", 1);
            CHECK(rig.bench.cpu().state().watchdog);
        }
        SUBCASE("M1912") {
            rig.bench.set("M1912", 1);
        }
        SUBCASE("M1913") {
            rig.bench.set("M1913", 1);
            CHECK(rig.bench.on("Y0"));
        }
        SUBCASE("the daemon's end") {
            rig.bench.cpu().shut_down();
            rig.bench.cpu().set_running(true);
        }
        SUBCASE("a reload that removes it") {
            rig.reload("");
        }
        CHECK_FALSE(rig.bench.cpu().image().unsafe_outputs().empty());
        rig.advance(20s);
        CHECK_FALSE(rig.is_on());
        CHECK(rig.bench.cpu().image().unsafe_outputs().empty());
    }
}

TEST_CASE("outputs: after M1913 the module follows Y again") {
    IoRig rig{sealed_in};
    rig.start_pump();
    rig.bench.set("M1913", 1);
    rig.advance(1s);
    rig.bench.set("M1913", 0);
    rig.advance(100ms);
    CHECK(rig.take_writes() == "5 0=0, 5 0=1");
}

TEST_CASE("outputs: an on that waits for a bad line never leaves after the emergency stop") {
    for (const auto& yaml : {rack_with(), pump_as_tags, pump_as_row}) {
        for (const auto* const relay : {"M1912", "M1913"}) {
            for (Duration moment{}; moment < 120ms; moment += 11ms) {
                IoRig rig{"ORG M5 / OUT Y0", yaml};
                rig.advance(1s + moment);
                rig.bench.cpu().pause_port(2, 2500ms, rig.bench.now());
                rig.bench.set("M5", 1);
                rig.advance(200ms);
                rig.bench.set(relay, 1);
                CHECK(rig.holds_for(4s, [&] { return !rig.is_on(); }));
            }
        }
    }
}

TEST_CASE("outputs: a sealed-in motor stays off after STOP to RUN, and after a restart") {
    for (const auto& yaml : {rack_with(), pump_as_tags}) {
        IoRig rig{sealed_in, yaml};
        rig.rack.cells[0] = 1; // from the last daemon
        rig.advance(1s);
        CHECK_FALSE(rig.is_on());
        rig.press(0);
        rig.bench.cpu().set_running(false);
        rig.bench.cpu().set_running(true);
        rig.advance(200ms);
        CHECK(rig.holds_for(2s, [&] { return !rig.is_on(); }));
        rig.press(0);
        CHECK(rig.is_on());
    }
}

TEST_CASE("outputs: no scan comes before its inputs, even if the first reads are lost") {
    for (const auto& yaml : {rack_with(), pump_as_tags}) {
        for (unsigned lost = 0; lost < 3; ++lost) {
            IoRig rig{"ORG NOT X0 / OUT Y0", yaml};
            rig.rack.cells[100] = 1;
            rig.rack.hears = [left = lost](const ModbusRequest& request) mutable {
                return request.function != 2 || left == 0 || left-- == 0;
            };
            CHECK(rig.holds_for(3s, [&] { return !rig.is_on() && !rig.bench.on("Y0"); }));
            CHECK(rig.bench.on("M1926"));
        }
    }
}

TEST_CASE("outputs: a set point is not sent before its source has been read") {
    IoRig rig{"ORG SHORT / FUN 8 S: R3000 D: R100",
              "devices: [{name: a, port: 2, station: 1, tags: [{name: sp, holding: 0, writable: true, into: R100}]},"
              "{name: b, port: 2, station: 2, tags: [{name: source, holding: 7, into: R3000}]}]"};
    rig.drive.cells[7] = 55;
    rig.rack.cells[0] = 40;
    rig.advance(5s);
    CHECK(rig.take_writes() == "6 0=55");
}

TEST_CASE("outputs: an input that a reload adds is read before the new program scans") {
    IoRig rig{sealed_in};
    rig.start_pump();
    rig.rack.cells[200] = 1;
    rig.reload("ORG X0 / OR Y0 / AND X8 / OUT Y0", rack_with("{inputs: X8, device: rack, discrete: 200}"));
    rig.advance(2s);
    CHECK(rig.take_writes().empty());
    CHECK(rig.bench.on("X8"));
}

TEST_CASE("outputs: a reload that only renames or describes has no effect") {
    const auto plant = [](const std::string& name, const std::string& keys) {
        return fmt::format(
            "devices: [{{name: {}, port: 2, station: 1, ok: M101, tags: [{{name: flow, input: 5, ok: M100, {}}},"
            "{{name: pump, coil: 0, writable: true, into: Y0}}]}}]",
            name, keys);
    };
    for (Duration moment{}; moment < 1s; moment += 37ms) {
        IoRig rig{"ORG M0 / OR Y0 / AND M100 / AND M101 / OUT Y0", plant("rack", "")};
        rig.advance(500ms + moment);
        rig.bench.pulse("M0");
        rig.advance(100ms);
        rig.requests.clear();
        rig.reload(plant("rack", "description: Of the pump"));
        rig.reload(plant("board", ""));
        CHECK(rig.holds_for(2s, [&] { return rig.bench.on("Y0") && rig.is_on(); }));
        CHECK(rig.take_writes().empty());
    }
}

constexpr const char* reversing = "ORG M0 / OUT Y0 / ORG NOT M0 / OUT Y1 / ORG M0 / OUT Y8 / ORG NOT M0 / OUT Y9";

TEST_CASE("outputs: where a change takes several requests, the offs come first") {
    IoRig rig{"ORG M0 / OUT Y8 / ORG NOT M0 / OUT Y9",
              rack_with("{outputs: Y8, device: rack, coil: 20}, {outputs: Y9, device: rack, coil: 30}")};
    rig.advance(1s);
    rig.requests.clear();
    rig.bench.set("M0", 1);
    rig.advance(500ms);
    rig.bench.set("M0", 0);
    rig.advance(500ms);
    CHECK(rig.take_writes() == "5 30=0, 5 20=1, 5 20=0, 5 30=1");
}

TEST_CASE("outputs: relays in a register leave its other bits as they are") {
    IoRig rig{reversing, rack_with("{outputs: Y8-Y9, device: drive, holding: 20}", "", "every: 1s")};
    rig.advance(1s);
    rig.drive.cells[20] |= 0x8000;
    rig.bench.set("M0", 1);
    CHECK(rig.holds_for(500ms, [&] { return rig.drive.cells[20] != 0x8003; }));
    CHECK(rig.drive.cells[20] == 0x8001);
}

TEST_CASE("outputs: neighbours change in one request, also as tags and as a word of relays") {
    for (const auto& [tags, expected] : std::map<std::string, std::string>{
             {"{name: a, coil: 0, writable: true, into: Y0}, {name: b, coil: 1, writable: true, into: Y1}", "15 0=1 0"},
             {"{name: a, holding: 0, writable: true, into: WY0}", "6 0=257"}}) {
        IoRig rig{reversing, meter_with(tags)};
        rig.advance(1s);
        rig.requests.clear();
        rig.bench.set("M0", 1);
        rig.advance(2s);
        CHECK(rig.take_writes() == expected);
    }
}

TEST_CASE("outputs: an on waits for the off of another module, but no off waits for anything") {
    IoRig rig{"ORG M0 / OUT Y0 / ORG NOT M0 / OUT Y8 / ORG NOT M1 / OUT Y1",
              rack_with("{outputs: Y8, device: drive, coil: 0}", "", "timeout: 100ms")};
    rig.advance(1s);
    rig.drive.hears = but_for_next_writes(2);
    rig.bench.set("M0", 1);
    rig.advance(50ms);
    rig.bench.set("M1", 1);
    bool was_off_first = false;
    CHECK(rig.holds_for(2s, [&] {
        was_off_first = was_off_first || (!rig.is_on(1) && rig.drive.cells[0] == 1);
        return !rig.is_on(0) || rig.drive.cells[0] != 1;
    }));
    CHECK((was_off_first && rig.is_on(0)));
}

TEST_CASE("outputs: a module that has only function 05 gets single writes, the off first") {
    IoRig rig{reversing};
    SUBCASE("it refuses function 15") {
        rig.rack.exception = [](const ModbusRequest& request) { return request.function == 15 ? 1U : 0U; };
    }
    SUBCASE("it ignores it") {
        rig.rack.hears = [](const ModbusRequest& request) { return request.function != 15; };
    }
    rig.advance(3s);
    for (const unsigned direction : {1U, 0U, 1U}) {
        rig.bench.set("M0", direction);
        CHECK(rig.holds_for(2s, [&] { return !(rig.is_on(0) && rig.is_on(1)) && !rig.is_waiting(); }));
        CHECK(rig.is_on(1 - direction));
    }
    rig.requests.clear();
    rig.bench.set("M0", 0);
    rig.advance(1s);
    CHECK(rig.take_writes() == "5 0=0, 5 1=1");
}

TEST_CASE("outputs: a short pulse reaches the module on a healthy line, and after a fault only the newest value does") {
    IoRig rig{"ORG M0 / OUT Y0 / ORG M1 / OUT Y1"};
    rig.advance(1s);
    rig.requests.clear();
    rig.bench.pulse("M0");
    rig.bench.pulse("M0");
    rig.advance(500ms);
    CHECK(rig.take_writes() == "5 0=1, 5 0=0, 5 0=1, 5 0=0");

    rig.await_request();
    rig.rack.set_plugged(false);
    rig.await_request();
    rig.bench.pulse("M0");
    rig.bench.pulse("M1");
    rig.bench.set("M1", 1);
    rig.rack.set_plugged(true);
    CHECK(rig.holds_for(2s, [&] { return !rig.is_on(0); }));
    CHECK(rig.take_writes() == "15 0=0 1");
}

TEST_CASE("outputs: one that changes in every scan delays neither the inputs nor the Stop button") {
    IoRig rig{std::string{sealed_in} + " / ORG M1925 / OUT Y5 / ORG SHORT / FUN 15 D: R3904",
              rack_with("{outputs: R3904, device: rack, holding: 50}")};
    rig.advance(1s);
    rig.rack.cells[100] = 1;
    rig.advance(1s);
    REQUIRE(rig.is_on());
    rig.rack.cells[101] = 1;
    rig.advance(250ms);
    CHECK_FALSE(rig.is_on());
    CHECK(rig.bench.get("R3904") - rig.rack.cells[50] < 60);
}

TEST_CASE("outputs: a value that a drive clamps is repeated less and less often, and reported") {
    IoRig rig{"ORG SHORT / FUN 8 S: R0 D: R3904", meter_with("{name: speed, holding: 1, writable: true, into: R3904}")};
    rig.rack.answers = [&](const ModbusRequest& /*request*/) {
        rig.rack.cells[1] = std::min<std::uint16_t>(rig.rack.cells[1], 4500);
        return true;
    };
    rig.advance(1s);
    rig.requests.clear();
    rig.bench.set("R0", 5000);
    rig.advance(10s);
    CHECK(std::ranges::count_if(rig.requests, is_write) <= 3);
    rig.advance(10min);
    CHECK(std::ranges::count_if(rig.requests, is_write) <= 16);
    CHECK(rig.bench.get("R3904") == 5000);
    CHECK(rig.bench.count_logged("meter.speed: the device does not keep the value") == 1);
    rig.bench.set("R0", 3000);
    rig.advance(50ms);
    CHECK(rig.rack.cells[1] == 3000);
}

TEST_CASE("outputs: a value outside `min` and `max` is not sent, but the safe value is") {
    IoRig rig{"ORG SHORT / FUN 8 S: R0 D: R3904",
              meter_with("{name: speed, holding: 1, writable: true, into: R3904, min: 20, max: 60}") +
                  "memory: {R0: 30}"};
    rig.advance(1s);
    rig.bench.set("R0", 90);
    rig.advance(5s);
    CHECK(rig.bench.count_logged("90 is above 60") == 1);
    rig.bench.cpu().set_running(false);
    rig.advance(5s);
    CHECK(rig.take_writes() == "6 1=30, 6 1=0");
}

TEST_CASE("outputs: `safe` gives another value, or holds the last") {
    IoRig rig{
        "ORG SHORT / FUN 8 S: 7 D: R3904 / ORG SHORT / FUN 8 S: 8 D: R3905 / ORG SHORT / FUN 8 S: 9 D: R3906",
        rack_with(
            "{outputs: R3904, device: rack, holding: 50, safe: hold}, {outputs: Y8, device: rack, coil: 20, safe: on},"
            "{outputs: R3905, device: rack, holding: 51, safe: -1}",
            "tags: [{name: valve, holding: 60, scale: 0.1, writable: true, into: R3906, safe: 2.5}]")};
    rig.rack.cells[50] = 3;
    rig.advance(1s);
    CHECK((rig.rack.cells[50] == 7 && rig.rack.cells[51] == 8 && rig.rack.cells[60] == 9 && !rig.is_on(20)));
    rig.bench.cpu().set_running(false);
    rig.advance(1s);
    CHECK((rig.rack.cells[50] == 7 && rig.rack.cells[51] == 65535 && rig.rack.cells[60] == 25 && rig.is_on(20)));
}

TEST_CASE("outputs: the heartbeat changes only while the program runs") {
    IoRig rig{sealed_in, rack_with("{heartbeat: 500ms, device: rack, coil: 8}")};
    rig.advance(750ms);
    rig.requests.clear();
    rig.advance(2s);
    CHECK(rig.take_writes() == "5 8=1, 5 8=0, 5 8=1, 5 8=0");
    rig.bench.cpu().set_running(false);
    rig.rack.cells[8] = 1;
    rig.advance(5s);
    CHECK(rig.take_writes().empty());
}

TEST_CASE("outputs: one that cannot be read is written again each second, and is never asked for") {
    IoRig rig{"ORG SHORT / OUT Y0",
              "devices: [{name: rack, port: 2}]\nio: [{outputs: Y0, device: rack, coil: 0, readable: false}]"};
    rig.advance(500ms);
    rig.rack.cells[0] = 0;
    rig.advance(1s);
    CHECK(rig.take_requests() == "5 0=1, 5 0=1");
    rig.rack.set_plugged(false);
    rig.advance(4s);
    CHECK(rig.is_waiting());
    rig.rack.set_plugged(true);
    rig.advance(3s);
    CHECK_FALSE(rig.is_on());
    rig.advance(5s);
    CHECK(rig.is_on());
}

TEST_CASE("outputs: without a program they follow the memory in RUN") {
    DeviceRig rig{rack_with("", "tags: [{name: lamp, coil: 20, writable: true, output: true}]")};
    rig.bench.set("Y3", 1);
    const auto outcome = rig.write("rack.lamp", "on");
    rig.advance(1s);
    CHECK((rig.meter.cells[3] == 1 && rig.meter.cells[20] == 1 && *outcome == "ok"));
    rig.bench.cpu().set_running(false);
    CHECK_THROWS_WITH(rig.write("rack.lamp", "on"), doctest::Contains("has its safe value"));
    rig.bench.cpu().set_running(true);
    rig.advance(1s);
    CHECK((rig.meter.cells[3] == 0 && rig.meter.cells[20] == 0));
}

TEST_CASE("outputs: `set` is refused where the program or a device has the say") {
    IoRig rig{"ORG X0 / OUT Y0 / OUT Y8", rack_with("", "tags: [{name: a, coil: 20, writable: true, into: Y8},"
                                                        "{name: relay_1, coil: 0, writable: true}]")};
    rig.advance(1s);
    CHECK_THROWS_WITH(rig.bench.set("Y0", 1), "the program drives the output Y0; use 'fbsctl force' to override it");
    CHECK_THROWS_WITH(rig.bench.set("WY0", 2), doctest::Contains("the program drives the output Y0"));
    CHECK_THROWS_WITH(rig.bench.set("X0", 1), "X0 is an input from rack; use 'fbsctl force' to override it");
    CHECK_THROWS_WITH(rig.write("rack.a", "1"), doctest::Contains("the program drives the output rack.a"));
    CHECK_THROWS_WITH(rig.write("rack.relay_1", "1"), doctest::Contains("an output drives the same address"));
    rig.bench.set("Y7", 1);
    rig.advance(100ms);
    CHECK((rig.is_on(7) && !rig.is_on(0)));
}

TEST_CASE("outputs: with `output: false` the device has the say, as for any setting") {
    IoRig rig{"ORG TU M0 / SET M5", meter_with("{name: reset, coil: 0, writable: true, into: M5, output: false}")};
    rig.advance(500ms);
    rig.bench.pulse("M0");
    rig.advance(500ms);
    rig.rack.cells[0] = 0;
    rig.advance(2s);
    CHECK(rig.take_writes() == "5 0=1");
    CHECK_FALSE(rig.bench.on("M5"));
}

TEST_CASE("outputs: a FATEK module gets its relays by command 45") {
    Bench bench{"devices: [{name: plc, port: 1, protocol: fatek}]\nio: [{outputs: Y8-Y10, device: plc, address: Y4}]\n"
                "memory: {Y9: on}"};
    CHECK(bench.await(1) == fatek_frame("014503Y0004010"));
}

TEST_CASE("outputs: a reload forgets a module that has never answered") {
    IoRig rig{sealed_in};
    rig.rack.set_plugged(false);
    rig.advance(5s);
    rig.reload("");
    rig.advance(1s);
    rig.requests.clear();
    rig.advance(30s);
    CHECK(rig.requests.empty());
}

TEST_CASE("outputs: a row that has never been sent, or has no program, gets no safe values") {
    const std::string row =
        "instructions: [{type: m-bus, port: 2, en: M9, table: [{station: 1, write: 000001, from: Y0}]}]\n";
    IoRig unsent{"ORG SHORT / OUT Y0", row};
    DeviceRig no_program{row + "memory: {Y0: on, M9: on}"};
    for (auto* const rig : {static_cast<DeviceRig*>(&unsent), &no_program}) {
        rig->advance(1s);
        rig->requests.clear();
        rig->bench.cpu().set_running(false);
        rig->advance(3s);
        CHECK(rig->requests.empty());
    }
}

TEST_CASE("outputs: the emergency stop also switches off a Y that only a client writes") {
    IoRig rig{"ORG M0 / OUT M1", meter_with("{name: lamp, coil: 0, writable: true, into: Y0}")};
    rig.advance(1s);
    rig.bench.set("Y0", 1);
    rig.advance(1s);
    REQUIRE(rig.is_on());
    rig.rack.hears = but_for_next_writes(2);
    rig.bench.set("M1912", 1);
    rig.advance(3s);
    CHECK((!rig.is_on() && !rig.bench.on("Y0")));
    rig.bench.cpu().set_running(true);
    rig.rack.cells[0] = 1; // it is a setting again
    rig.advance(2s);
    CHECK((rig.is_on() && rig.bench.on("Y0")));
}

TEST_CASE("outputs: a corrected ladder does not end an emergency stop") {
    IoRig rig{"ORG SHORT / OUT Y0 / ORG M0 / JMP A / LBL B / ORG M0 / JMP A / LBL A / ORG M0 / JMP B"};
    rig.advance(1s);
    rig.bench.set("M0", 1);
    REQUIRE(rig.bench.cpu().state().watchdog);
    rig.bench.pulse("M1912");
    rig.advance(1s);
    rig.reload("ORG SHORT / OUT Y0", rack_with());
    CHECK(rig.holds_for(2s, [&] { return !rig.is_on(); }));
    rig.bench.cpu().set_running(true);
    rig.advance(1s);
    CHECK(rig.is_on());
}

TEST_CASE("outputs: a reload that removes its rung switches an output off") {
    IoRig rig{sealed_in};
    rig.start_pump();
    rig.reload("ORG X2 / OUT Y1", rack_with());
    rig.advance(200ms);
    CHECK(!rig.is_on());
}

TEST_CASE("outputs: a module that refuses to read its relays is driven by its acknowledgements") {
    for (const std::string keys : {"", "readable: false, ok: M100"}) {
        IoRig rig{keys.empty() ? "ORG SHORT / OUT Y0" : "ORG M100 / OUT Y0",
                  meter_with("{name: pump, coil: 0, writable: true, into: Y0, " + keys + '}')};
        rig.rack.exception = [](const ModbusRequest& request) { return is_write(request) ? 0U : 2U; };
        rig.advance(2s);
        CHECK(rig.holds_for(30s, [&] { return rig.is_on() && !rig.is_waiting(); }));
        rig.rack.cells[0] = 0;
        rig.advance(1500ms);
        CHECK(rig.is_on());
    }
}

TEST_CASE("outputs: the emergency stop's off outlasts RUN, and a module of settings does not hold that up") {
    IoRig rig{sealed_in, rack_with("", "", "tags: [{name: lamp, coil: 0, writable: true, into: Y9}]")};
    rig.advance(1s);
    rig.bench.set("Y9", 1);
    rig.advance(1s);
    rig.drive.set_plugged(false);
    rig.bench.set("M1912", 1);
    rig.advance(5s);
    rig.bench.cpu().set_running(true);
    CHECK(rig.holds_for(1s, [&] { return !rig.is_waiting(); }));
    REQUIRE(rig.drive.cells[0] == 1);
    rig.drive.set_plugged(true);
    rig.advance(12s);
    CHECK(rig.drive.cells[0] == 0);
}

TEST_CASE("outputs: one that a reload removes before its first read is switched off") {
    IoRig rig{"ORG SHORT / OUT Y8"};
    rig.advance(1s);
    rig.reload(rack_with("{outputs: Y8, device: rack, coil: 20}"));
    while (!rig.is_on(20)) {
        rig.await_request();
    }
    rig.reload(rack_with());
    rig.advance(2s);
    CHECK(!rig.is_on(20));
}

} // namespace
} // namespace fbsgw::test::outputs
