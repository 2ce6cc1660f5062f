// What a client's or a program's write of a setting becomes, and what a client reads of a lost device.
#include "support/io_rig.hpp"
#include "support/network_client.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::settings {
namespace {

// SCADA on a Modbus TCP listener, and on a FATEK one.
struct Scada {
    explicit Scada(Bench& bench)
        : modbus{bench.cpu(), link::Protocol::modbus_tcp, fatek::Checksum::check, {}},
          fatek{bench.cpu(), link::Protocol::fatek, fatek::Checksum::check, {}} {}

    Frame ask(const std::string& pdu) { return NetworkClient{modbus}.send(mbap(1, "01" + pdu)).from(7); }
    Frame ask_fatek(const std::string& body) { return NetworkClient{fatek}.send(fatek_frame("01" + body)); }

    NetworkSlave modbus;
    NetworkSlave fatek;
};

std::string adjacent_tags(unsigned count) {
    std::string tags;
    for (unsigned i = 0; i < count; ++i) {
        tags += fmt::format("{{name: t{0}, holding: {0}, writable: true, into: R{0}}}, ", i);
    }
    return tags;
}

TEST_CASE("settings: a device may show a write late, and two bits of one register both arrive") {
    DeviceRig rig{
        meter_with("{name: a, holding: 0, bit: 0, writable: true}, {name: b, holding: 0, bit: 1, writable: true}")};
    rig.meter.keeps_writes = false;
    rig.advance(500ms);
    const auto first = rig.write("meter.a", "1");
    const auto second = rig.write("meter.b", "1");
    for (const auto end = rig.bench.now() + 3s; rig.bench.now() < end; rig.advance(10ms)) {
        for (const auto& request : rig.requests) {
            if (is_write(request) && rig.bench.now() >= request.time + 500ms) {
                rig.meter.cells[0] = request.values[0];
            }
        }
    }
    CHECK(rig.meter.cells[0] == 3);
    CHECK((*first == "ok" && *second == "ok"));
}

TEST_CASE("settings: `settle` is how long a write may take to show") {
    DeviceRig rig{meter_with("{name: a, holding: 0, writable: true, settle: 5s}", "settle: 1s")};
    rig.meter.keeps_writes = false;
    const auto outcome = rig.write("meter.a", "1");
    rig.advance(4900ms);
    CHECK(outcome->empty());
    rig.advance(500ms);
    CHECK(*outcome == "the device has confirmed the write, but holds 0");
}

TEST_CASE("settings: a write to a register that cannot be read succeeds with its reply") {
    for (const bool says_so : {true, false}) {
        DeviceRig rig{meter_with(fmt::format("{{name: a, holding: 0, writable: true, readable: {}}}", !says_so))};
        rig.meter.exception = [](const ModbusRequest& request) { return is_write(request) ? 0U : 2U; };
        const auto outcome = rig.write("meter.a", "7");
        rig.advance(3s);
        CHECK(*outcome == "ok");
        CHECK(rig.shown("meter.a") == (says_so ? "7" : "refused"));
        CHECK((rig.take_requests() == "6 0=7") == says_so);
    }
}

TEST_CASE("settings: a device that is only written is tried again after a silence") {
    DeviceRig rig{meter_with("{name: a, holding: 0, writable: true, readable: false}")};
    rig.meter.set_plugged(false);
    for (unsigned i = 0; i < 5; ++i) {
        rig.write("meter.a", "1");
    }
    rig.advance(1min);
    rig.meter.set_plugged(true);
    const auto outcome = rig.write("meter.a", "2");
    rig.advance(5s);
    CHECK(*outcome == "ok");
}

TEST_CASE("settings: SCADA can repeat a write that has expired") {
    DeviceRig rig{meter_with(adjacent_tags(1))};
    Scada scada{rig.bench};
    rig.meter.set_plugged(false);
    rig.advance(5s);
    scada.ask("06 0000 0041");
    rig.advance(20s);
    REQUIRE((rig.bench.get("R0") == 65 && rig.meter.cells[0] == 0));
    for (unsigned i = 0; i < 3; ++i) {
        scada.ask("06 0000 0041");
    }
    rig.meter.set_plugged(true);
    rig.advance(5s);
    CHECK(rig.take_writes() == "6 0=65");
}

TEST_CASE("settings: the ladder's first write in each RUN is sent, although `into` has that value") {
    IoRig rig{"ORG M1924 / FUN 8 S: 65 D: R0 / ORG M0 / FUN 8 S: 0 D: R1 / ORG SHORT / FUN 8 S: 0 D: R2V",
              meter_with(adjacent_tags(3), "max_registers: 1") + "memory: {R0: 65, R4164: 5}"};
    rig.advance(3s);
    CHECK(rig.take_writes() == "6 0=65");
    rig.bench.set("M0", 1);
    rig.advance(3s);
    CHECK(rig.take_writes() == "6 1=0");
    rig.bench.cpu().set_running(false);
    rig.bench.cpu().set_running(true);
    rig.advance(3s);
    CHECK(rig.take_writes() == "6 0=65");
}

TEST_CASE("settings: half of a 32-bit value waits up to 1 s for the rest") {
    for (const auto* const keys : {"output: false", "output: true"}) {
        DeviceRig rig{meter_with(
            fmt::format("{{name: a, holding: 0, type: uint32, writable: true, into: R0, min: 10, max: 99999, {}}}",
                        keys),
            "every: 50ms")};
        Scada scada{rig.bench};
        scada.ask("10 0000 0002 04 FFFF 0000");
        rig.advance(1s);
        rig.requests.clear();
        CHECK(scada.ask("06 0000 0000") == hex("06 0000 0000"));
        rig.advance(900ms);
        CHECK(scada.ask("06 0001 0001") == hex("06 0001 0001"));
        rig.advance(200ms);
        CHECK(rig.take_writes() == "16 0=1 0");

        scada.ask("06 0000 0005");
        rig.advance(1200ms);
        CHECK(rig.take_writes() == "16 0=1 5");
    }
}

TEST_CASE("settings: if the second half is refused, the first does not leave alone") {
    DeviceRig rig{meter_with("{name: a, holding: 0, type: uint32, writable: true, into: R0, max: 70000}")};
    Scada scada{rig.bench};
    rig.advance(500ms);
    scada.ask("06 0000 0005");
    CHECK(scada.ask("06 0001 0002") == hex("86 03"));
    rig.advance(3s);
    CHECK(rig.take_writes().empty());
    CHECK(rig.bench.get("DR0") == 0);
}

TEST_CASE("settings: 200 adjacent tags reach a device at 9600 baud, however SCADA writes them") {
    DeviceRig rig{meter_with(adjacent_tags(200))};
    Scada scada{rig.bench};
    rig.advance(1s);
    SUBCASE("in two requests") {
        scada.ask("10 0000 0064 C8" + repeated("0007", 100));
        scada.ask("10 0064 0064 C8" + repeated("0007", 100));
    }
    SUBCASE("one by one, from the last") {
        for (unsigned i = 200; i-- != 0;) {
            scada.ask(fmt::format("06 {:04X} 0007", i));
        }
    }
    rig.advance(3s);
    CHECK(std::ranges::count(rig.meter.cells, 7, [](const auto& cell) { return cell.second; }) == 200);
    CHECK((rig.health().writes == 200 && rig.health().failed_writes == 0));
    CHECK(std::ranges::count_if(rig.requests, is_write) <= 3);
}

TEST_CASE("settings: a merged write that is refused goes again value by value") {
    DeviceRig rig{meter_with(adjacent_tags(3))};
    rig.meter.exception = [](const ModbusRequest& request) { return is_write(request) && request.covers(1) ? 3U : 0U; };
    rig.advance(500ms);
    rig.bench.set("R0", {1, 2, 3});
    rig.advance(2s);
    CHECK(rig.take_writes() == "16 0=1 2 3, 6 0=1, 6 1=2, 6 2=3");
    CHECK((rig.health().writes == 2 && rig.health().failed_writes == 1));
}

TEST_CASE("settings: a write that the tag does not allow is refused whole, and changes nothing") {
    DeviceRig rig{meter_with(
        "{name: speed, holding: 0, writable: true, max: 600, into: R1}, {name: level, holding: 5, into: R2}")};
    Scada scada{rig.bench};
    rig.advance(500ms);
    CHECK(scada.ask("06 0001 0384") == hex("86 03"));
    CHECK(scada.ask("10 0000 0002 04 0001 0384") == hex("90 03"));
    CHECK(scada.ask("10 0001 0002 04 0001 0001") == hex("90 02"));
    CHECK(scada.ask_fatek("4701R000010384") == fatek_frame("01472"));
    CHECK(scada.ask_fatek("4902R000000001R000020001") == fatek_frame("01494"));
    CHECK_THROWS_WITH(rig.bench.set("R1", 900), "900 is above 600, the max of speed");
    CHECK_THROWS_WITH(rig.bench.set("R2", 1), "R2 shows meter.level, which is not writable");
    CHECK((rig.bench.get("R0") == 0 && rig.bench.get("DR1") == 0));
    rig.advance(2s);
    CHECK(rig.take_writes().empty());
    CHECK(scada.modbus.guard().take_warning(rig.bench.now()) ==
          "a write to R1-R2 is refused: R2 shows meter.level, which is not writable");

    rig.bench.cpu().shut_down();
    CHECK(scada.ask("06 0001 0001") == hex("86 06"));
}

TEST_CASE("settings: a client gets no value of a lost device, unless the plant provides for the loss") {
    for (const auto& [keys, expected] : std::map<std::pair<std::string, std::string>, std::string>{
             {{"", ""}, "83 0B"},
             {{"fallback: 9", ""}, "03 02 0009"},
             {{"", "fallback: hold"}, "03 02 0028"},
             {{"", "ok: M0"}, "03 02 0028"},
             {{"}, {name: b, holding: 1, ok: M0", ""}, "03 02 0028"}}) {
        CAPTURE(expected);
        DeviceRig rig{meter_with("{name: a, holding: 0, into: R1, " + keys.first + '}', keys.second)};
        Scada scada{rig.bench};
        rig.meter.cells[0] = 40;
        rig.advance(500ms);
        rig.meter.set_plugged(false);
        rig.advance(1400ms);
        REQUIRE(rig.shown("meter.a") == "stale");
        CHECK(scada.ask("03 0001 0001").size() == 4);
        rig.advance(4s);
        CHECK(scada.ask("03 0001 0001") == hex(expected));
        CHECK((scada.ask_fatek("4602R00000") == fatek_frame("01464")) == (expected == "83 0B"));
        CHECK((scada.ask_fatek("4801R00001") == fatek_frame("01484")) == (expected == "83 0B"));
        CHECK(scada.ask("03 0000 0001") == hex("03 02 0000"));
        rig.meter.set_plugged(true);
        rig.advance(5s);
        CHECK(scada.ask("03 0001 0001") == hex("03 02 0028"));
    }
}

TEST_CASE("settings: a write that does not show holds up no other register") {
    DeviceRig rig{meter_with("{name: reset, holding: 0, writable: true}, {name: limit, holding: 5, writable: true}")};
    rig.meter.answers = [&](const ModbusRequest& /*request*/) {
        rig.meter.cells[0] = 0; // a command register, which clears itself
        return true;
    };
    rig.advance(500ms);
    const auto first = rig.write("meter.reset", "1");
    const auto second = rig.write("meter.limit", "7");
    rig.advance(400ms);
    CHECK((first->empty() && *second == "ok"));
    rig.advance(2s);
    CHECK(*first == "the device has confirmed the write, but holds 0");
}

TEST_CASE("settings: a device that ignores function 16 loses no write by the merging") {
    DeviceRig rig{meter_with(adjacent_tags(2))};
    rig.meter.hears = [](const ModbusRequest& request) { return request.function != 16; };
    rig.advance(500ms);
    for (const std::uint16_t value : std::array<std::uint16_t, 3>{1, 2, 3}) {
        rig.bench.set("R0", {value, value});
        rig.advance(5s);
        CHECK((rig.meter.cells[0] == value && rig.meter.cells[1] == value));
    }
    CHECK(rig.health().failed_writes == 0);
}

TEST_CASE("settings: a value that the ladder holds and the device does not take is sent less and less often") {
    IoRig rig{"ORG SHORT / FUN 8 S: R0 D: R100",
              meter_with("{name: speed, holding: 1, writable: true, into: R100, every: 200ms}")};
    SUBCASE("it clamps") {
        rig.rack.answers = [&](const ModbusRequest& /*request*/) {
            rig.rack.cells[1] = std::min<std::uint16_t>(rig.rack.cells[1], 4500);
            return true;
        };
    }
    SUBCASE("it refuses") {
        rig.rack.exception = [](const ModbusRequest& request) {
            return is_write(request) && request.values[0] > 4500 ? 3U : 0U;
        };
    }
    rig.advance(1s);
    rig.requests.clear();
    rig.bench.set("R0", 5000);
    rig.advance(10s);
    CHECK(std::ranges::count_if(rig.requests, is_write) <= 3);
    rig.advance(10min);
    CHECK(std::ranges::count_if(rig.requests, is_write) <= 16);
    CHECK(rig.health().last_write_error.starts_with("speed: the device"));
    rig.bench.set("R0", 3000);
    rig.advance(2500ms);
    CHECK(rig.rack.cells[1] == 3000);
}

TEST_CASE("settings: each pulse of the ladder reaches a command register that clears itself") {
    IoRig rig{"ORG TU M0 / FUN 8 S: 1 D: R100", meter_with("{name: reset, holding: 0, writable: true, into: R100}, "
                                                           "{name: fault, holding: 1, type: bool, into: M0}",
                                                           "every: 200ms")};
    rig.rack.keeps_writes = false;
    rig.advance(1s);
    for (unsigned i = 0; i < 12; ++i) {
        rig.rack.cells[1] = rig.rack.cells[1] == 0 ? 1 : 0;
        rig.advance(1600ms);
    }
    CHECK(std::ranges::count_if(rig.requests, is_write) == 6);
}

TEST_CASE("settings: a slider on a register that clamps it does not hold up the others") {
    DeviceRig rig{meter_with(adjacent_tags(3))};
    rig.meter.keeps_writes = false;
    rig.advance(500ms);
    for (unsigned value = 1; value <= 8; ++value) {
        rig.bench.set("R0", value);
        rig.advance(50ms);
    }
    rig.bench.set("R2", 7);
    rig.advance(1s);
    CHECK(rig.take_writes().ends_with("6 0=8, 6 2=7"));
}

TEST_CASE("settings: no write passes one that may have to go again") {
    DeviceRig rig{meter_with(adjacent_tags(4))};
    rig.meter.hears = [](const ModbusRequest& request) { return request.function != 16; };
    rig.advance(500ms);
    rig.bench.set("R0", {1, 2});
    rig.advance(100ms);
    rig.bench.set("R3", 9);
    rig.advance(5s);
    CHECK(rig.take_writes().ends_with("6 0=1, 6 1=2, 6 3=9"));
}

} // namespace
} // namespace fbsgw::test::settings
