// Lost inputs and outputs, the wait for them, and forcing.
#include "support/io_rig.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::losses {
namespace {

constexpr const char* level = "{inputs: R3840, device: drive, input: 0}";

// How long after its return the program starts again.
Duration lose_and_return(IoRig& rig) {
    rig.drive.set_plugged(false);
    rig.advance(4s);
    REQUIRE(rig.is_waiting());
    rig.drive.set_plugged(true);
    const auto returned = rig.bench.now();
    while (rig.is_waiting() && rig.bench.now() < returned + 10min) {
        rig.advance(100ms);
    }
    return rig.bench.now() - returned;
}

TEST_CASE("losses: a silent input module makes the outputs safe, and the motor does not restart by itself") {
    std::string yaml = rack_with(level, "", "every: 20ms");
    SUBCASE("of `io`") {}
    SUBCASE("a tag that the ladder reads") {
        yaml = rack_with("", "", "tags: [{name: level, input: 0, into: R3840}]");
    }
    IoRig rig{std::string{sealed_in} + " / ORG SHORT / FUN 8 S: R3840 D: R0", yaml};
    rig.start_pump();
    rig.drive.set_plugged(false);
    CHECK(rig.holds_for(1400ms, [&] { return rig.is_on(); }));
    rig.advance(3s);
    CHECK((rig.is_waiting() && !rig.is_on() && rig.bench.on("Y0") && !rig.bench.on("M1926")));
    CHECK(rig.bench.cpu().waiting_cause().find("on drive is lost") != std::string::npos);
    CHECK(rig.bench.count_logged("drive: lost: ") == 1);
    rig.drive.set_plugged(true);
    CHECK(rig.holds_for(10s, [&] { return !rig.is_on(); }));
    rig.press(0);
    CHECK(rig.is_on());
}

TEST_CASE("losses: an output module whose power returns after an hour does not restart a sealed-in motor") {
    for (const auto* const every : {"every: 20ms", "every: 2h"}) {
        IoRig rig{"ORG M0 / OR Y0 / OUT Y0", meter_with("{name: pump, coil: 0, writable: true, into: Y0}", every)};
        rig.bench.pulse("M0");
        rig.advance(1s);
        REQUIRE(rig.is_on());
        rig.rack.set_plugged(false);
        rig.rack.cells[0] = 0;
        rig.advance(1h);
        rig.rack.set_plugged(true);
        CHECK(rig.holds_for(8s, [&] { return !rig.is_on(); }));
        CHECK_FALSE(rig.is_waiting());
    }
}

TEST_CASE("losses: a module that is away for less than `lost_after` is not lost, however often it is tried") {
    for (const auto& [keys, away] :
         std::map<std::string, Duration>{{"timeout: 20ms", 700ms}, {"lost_after: 10s", 9s}}) {
        IoRig rig{sealed_in, rack_with("", keys)};
        rig.start_pump();
        rig.rack.set_plugged(false);
        rig.advance(away);
        rig.rack.set_plugged(true);
        CHECK(rig.holds_for(5s, [&] { return rig.is_on() && !rig.is_waiting(); }));
    }
}

TEST_CASE("losses: an input that the device refuses, and a relay that it will not switch off, are lost too") {
    IoRig rig{sealed_in};
    rig.start_pump();
    SUBCASE("the input") {
        rig.rack.exception = [](const ModbusRequest& request) { return request.function == 2 ? 2U : 0U; };
    }
    SUBCASE("the relay") {
        rig.rack.exception = [](const ModbusRequest& request) { return is_write(request) ? 4U : 0U; };
        rig.press(1);
    }
    rig.advance(5s);
    CHECK(rig.is_waiting());
}

TEST_CASE("losses: the program starts after 5 s, which doubles up to 5 minutes while the losses go on") {
    IoRig rig{sealed_in, rack_with(level, "every: 1s", "every: 1s")};
    rig.advance(1s);
    for (const auto expected : {5s, 10s, 20s, 40s, 80s, 160s, 300s, 300s}) {
        const auto taken = lose_and_return(rig);
        CHECK((taken >= expected && taken < expected + 2s));
    }
    rig.advance(10min);
    CHECK(lose_and_return(rig) < 7s);
}

TEST_CASE("losses: with `restart: manual` the program waits for a RUN that comes after the return") {
    IoRig rig{sealed_in, rack_with(level, "every: 1s", "every: 1s") + "restart: manual"};
    rig.advance(1s);
    rig.drive.set_plugged(false);
    rig.advance(5s);
    rig.bench.cpu().set_running(true);
    CHECK(lose_and_return(rig) >= 10min);
    CHECK(rig.bench.ask(1, fatek_frame("0140")) == fatek_frame("01400000000"));
    rig.bench.cpu().set_running(true);
    CHECK(rig.bench.on("M1926"));
}

TEST_CASE("losses: the program runs on with a fallback, a force, or an `ok` relay that it reads") {
    std::string ladder = sealed_in;
    std::string input = "{inputs: X8, device: drive, discrete: 0}";
    std::string drive = "every: 20ms";
    unsigned expected = 1;
    bool runs_on = true;
    bool is_forced = false;
    SUBCASE("a value") {
        input = "{inputs: X8, device: drive, discrete: 0, fallback: 0}";
        expected = 0;
    }
    SUBCASE("hold, for the whole device") {
        drive = "fallback: hold";
    }
    SUBCASE("a tag's fallback") {
        input.clear();
        drive = "tags: [{name: a, discrete: 0, into: X8, fallback: off}]";
        expected = 0;
    }
    SUBCASE("a force") {
        is_forced = true;
    }
    SUBCASE("the device's `ok`") {
        drive = "ok: M100";
        ladder += " / ORG M100 / OUT M5";
    }
    SUBCASE("a tag's `ok`") {
        input.clear();
        drive = "tags: [{name: a, discrete: 0, into: X8, ok: M100}]";
        ladder += " / ORG M100 / OUT M5";
    }
    SUBCASE("but not with an `ok` that it does not read") {
        drive = "ok: M100";
        runs_on = false;
    }
    IoRig rig{ladder, rack_with(input, "", drive)};
    rig.drive.cells[0] = 1;
    rig.start_pump();
    if (is_forced) {
        rig.bench.cpu().force({X(8), true});
    }
    rig.drive.set_plugged(false);
    CHECK(rig.holds_for(10s, [&] { return rig.is_on(); }) == runs_on);
    CHECK((rig.bench.get("X8") == expected && !rig.bench.on("M100")));
    rig.drive.set_plugged(true);
    CHECK(rig.holds_for(3s, [&] { return rig.is_on() == runs_on; }));
    CHECK(rig.bench.on("X8"));
}

TEST_CASE("losses: a program without outputs runs on, also if its input is dead from the start") {
    IoRig rig{"ORG SHORT / FUN 15 D: R0", meter_with("{name: a, discrete: 0, into: X0}")};
    rig.rack.set_plugged(false);
    rig.advance(3s);
    const auto scans = rig.bench.get("R0");
    rig.advance(1s);
    CHECK((scans != 0 && rig.bench.get("R0") > scans));
}

TEST_CASE("forces: they outlast a wait, take the safe value in STOP, and are released by the change to RUN") {
    IoRig rig{"ORG X0 / OUT Y0 / ORG X1 / OUT Y1", rack_with(level, "", "every: 20ms")};
    auto& cpu = rig.bench.cpu();
    rig.advance(1s);
    cpu.force({X(0), true});
    REQUIRE(rig.bench.ask(1, fatek_frame("01421Y0001")) == fatek_frame("01420"));
    REQUIRE(rig.bench.ask(1, fatek_frame("01423Y0001")) == fatek_frame("01420"));
    rig.advance(2s);
    CHECK((rig.is_on(0) && rig.is_on(1)));
    CHECK(cpu.forces() == std::vector<process::Force>{{X(0), true}, {Y(1), true}});
    CHECK((rig.bench.count_logged("X0 is forced on") == 1 && rig.bench.count_logged("Y1 is forced on") == 1));

    lose_and_return(rig);
    rig.advance(200ms);
    CHECK((rig.is_on(0) && rig.is_on(1)));

    cpu.set_running(false);
    rig.advance(200ms);
    CHECK((!rig.is_on(0) && !rig.is_on(1)));
    cpu.set_running(true);
    CHECK(rig.holds_for(1s, [&] { return !rig.is_on(0) && !rig.is_on(1); }));
    CHECK(cpu.forces().empty());
    CHECK(rig.bench.count_logged("no longer forced: X0, Y1") == 1);
}

TEST_CASE("forces: a released output without a rung takes its safe value, and no other output changes") {
    IoRig rig{sealed_in, rack_with("{outputs: Y8, device: rack, coil: 8, safe: on},"
                                   "{outputs: Y9, device: rack, coil: 9, safe: hold}")};
    rig.advance(1s);
    auto& cpu = rig.bench.cpu();
    const auto relays_on = [&] {
        rig.advance(500ms);
        std::string on;
        for (unsigned relay = 0; relay < 10; ++relay) {
            on += rig.is_on(relay) ? std::to_string(relay) : "";
        }
        return on;
    };
    rig.bench.set("Y3", 1);
    for (const auto relay : {Y(0), Y(5), Y(6), Y(9)}) {
        cpu.force({relay, true});
    }
    cpu.force({Y(8), false});
    CHECK(relays_on() == "03569");
    cpu.release(Y(5));
    CHECK(relays_on() == "0369");
    cpu.release(std::nullopt);
    CHECK(relays_on() == "0389");
}

TEST_CASE("forces: a released input has its device's value in the very next scan") {
    IoRig rig{"ORG X0 / AND X8 / OUT M0", rack_with("", "every: 1h, tags: [{name: a, discrete: 50, into: X8}]")};
    rig.advance(1s);
    for (const auto relay : {X(0), X(8)}) {
        rig.bench.cpu().force({relay, true});
    }
    CHECK(rig.bench.on("M0"));
    rig.bench.cpu().release(X(8));
    CHECK_FALSE(rig.bench.on("M0"));
    rig.bench.cpu().release(std::nullopt);
    CHECK_FALSE(rig.bench.on("X0"));
    CHECK_THROWS_WITH(rig.bench.cpu().release(X(0)), "X0 is not forced");
    CHECK_THROWS_WITH(rig.bench.cpu().force({M(1912), false}), doctest::Contains("special relay"));
}

TEST_CASE("losses: a dead module that has only a heartbeat stays lost") {
    for (const std::string readable : {"true", "false"}) {
        IoRig rig{
            "ORG SHORT / OUT Y0",
            rack_with("{heartbeat: 500ms, device: drive, holding: 0, readable: " + readable + '}', "", "every: 1s")};
        rig.advance(1s);
        rig.drive.set_plugged(false);
        rig.advance(5s);
        CHECK(rig.holds_for(1min, [&] { return !rig.is_on(); }));
        CHECK(rig.bench.count_logged("back again") == 0);
        rig.drive.set_plugged(true);
        rig.advance(8s);
        CHECK(rig.is_on());
    }
}

TEST_CASE("losses: many silent modules are noticed as soon as two") {
    std::string devices;
    std::string io;
    for (unsigned i = 1; i <= 8; ++i) {
        devices += fmt::format("{{name: m{0}, port: 2, station: {0}}}, ", i);
        io += fmt::format("{{inputs: X{0}, device: m{0}, discrete: 0}}, ", i);
    }
    IoRig rig{"ORG SHORT / OUT Y0",
              fmt::format("devices: [{}]\nio: [{} {{outputs: Y0, device: m1, coil: 1}}]", devices, io)};
    for (unsigned i = 1; i <= 8; ++i) {
        rig.stations[i].turn_round = 2ms;
    }
    rig.advance(1s);
    for (unsigned i = 2; i <= 8; ++i) {
        rig.stations[i].set_plugged(false);
    }
    REQUIRE(rig.is_on(1));
    rig.advance(3500ms);
    CHECK(!rig.is_on(1));
}

TEST_CASE("losses: a closed port needs no three time-outs") {
    IoRig rig{sealed_in};
    rig.start_pump();
    rig.bench.cpu().set_online(2, false);
    rig.advance(1700ms);
    CHECK(rig.is_waiting());
}

TEST_CASE("losses: an invalid input is judged within `lost_after`, however long its period") {
    IoRig rig{"ORG SHORT / FUN 8 S: R100 D: R0",
              meter_with("{name: level, input: 0, into: R100, invalid: 7FFFH, every: 1h}")};
    rig.rack.cells[0] = 0x7FFF;
    rig.advance(1500ms);
    CHECK(rig.bench.on("M1926"));
    rig.requests.clear();
    rig.advance(10min);
    CHECK(rig.requests.size() <= 1);
}

TEST_CASE("losses: a reload can add a silent input that has a fallback") {
    IoRig rig{sealed_in};
    rig.start_pump();
    rig.drive.set_plugged(false);
    rig.reload(rack_with("{inputs: R3840, device: drive, input: 0, fallback: 7}", "", "timeout: 2s"));
    CHECK(rig.holds_for(10s, [&] { return rig.is_on() && rig.bench.get("R3840") == 7; }));
}

TEST_CASE("losses: an output that could be read is lost when its module refuses everything") {
    IoRig rig{sealed_in, rack_with("{outputs: Y8, device: drive, coil: 0}", "", "every: 20ms")};
    rig.start_pump();
    rig.drive.exception = [](const ModbusRequest& /*request*/) { return 2U; };
    rig.advance(3s);
    CHECK((rig.is_waiting() && !rig.is_on()));
}

TEST_CASE("losses: a number that holds and cannot be read gets nothing new after the emergency stop") {
    IoRig rig{"ORG SHORT / FUN 8 S: R0 D: R3904",
              rack_with("{outputs: R3904, device: drive, holding: 0, safe: hold, readable: false}", "", "every: 1s") +
                  "memory: {R0: 7}"};
    rig.advance(1s);
    rig.drive.set_plugged(false);
    rig.bench.set("R0", 5000);
    rig.advance(700ms);
    rig.bench.set("M1912", 1);
    rig.advance(3s);
    rig.drive.set_plugged(true);
    CHECK(rig.holds_for(5s, [&] { return rig.drive.cells[0] == 7; }));
}

} // namespace
} // namespace fbsgw::test::losses
