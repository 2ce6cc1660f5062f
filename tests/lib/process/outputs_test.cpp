// The module follows Y while the program runs.
#include "lib/process/pump.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::outputs {
namespace {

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
    CHECK_THROWS_WITH(rig.bench.set("Y0", 1), "the program drives the output Y0; only a force can override it");
    CHECK_THROWS_WITH(rig.bench.set("WY0", 2), doctest::Contains("the program drives the output Y0"));
    CHECK_THROWS_WITH(rig.bench.set("X0", 1), "X0 is an input from rack; only a force can override it");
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

} // namespace
} // namespace fbsgw::test::outputs
