// Writing tags, by a command and through `into`.
#include "support/io_rig.hpp"
#include "support/network_client.hpp"

#include "base/text.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace fbsgw::test::writes {
namespace {

constexpr const char* set_point = "{name: sp, holding: 10, writable: true, min: 0, max: 100, into: R0}";

bool says(const DeviceRig::Outcome& outcome, std::string_view part) {
    return outcome->find(part) != std::string::npos;
}

TEST_CASE("a write goes ahead of the polls that are due, and is read back") {
    DeviceRig rig{meter_with(std::string{set_point} + ", {name: a, holding: 20}, {name: b, holding: 30}")};
    rig.await_request();
    const auto outcome = rig.write("meter.sp", "65");
    rig.advance(900ms);
    CHECK(rig.take_requests() == "3 10+1, 6 10=65, 3 10+1, 3 20+1, 3 30+1");
    CHECK(*outcome == "ok");
    CHECK(rig.shown("meter.sp") == "65");
    CHECK(rig.bench.get("R0") == 65);
    rig.advance(5s);
    CHECK(rig.take_writes().empty());
}

TEST_CASE("a write that the tag does not allow is refused at once") {
    DeviceRig rig{meter_with(std::string{set_point} + ", {name: flow, holding: 20}")};
    CHECK_THROWS_WITH(rig.write("meter.sp", "101"), "101 is above 100, the max of sp");
    CHECK_THROWS_WITH(rig.write("meter.flow", "1"), doctest::Contains("not writable"));
    CHECK_THROWS_WITH(rig.write("meter.flwo", "1"), doctest::Contains("did you mean 'meter.flow'?"));
    CHECK_THROWS_WITH(rig.write("flow", "1"), doctest::Contains("did you mean 'meter.flow'?"));
    rig.advance(1s);
    CHECK(rig.take_writes().empty());
    for (std::size_t i = 0; i < device::WriteQueue::most_commands; ++i) {
        rig.write("meter.sp", "1");
    }
    CHECK_THROWS_WITH(rig.write("meter.sp", "1"), doctest::Contains("256 writes are already waiting"));
}

TEST_CASE("each kind of tag is written with its function, or with 15 and 16 only") {
    for (const bool multiple : {false, true}) {
        DeviceRig rig{meter_with("{name: a, holding: 0, writable: true}, {name: b, coil: 5, writable: true},"
                                 "{name: c, holding: 8, type: float32, order: CDAB, writable: true}",
                                 fmt::format("write_multiple: {}", multiple))};
        rig.write("meter.a", "7");
        rig.write("meter.b", "on");
        rig.write("meter.c", "1");
        rig.advance(1s);
        CHECK(rig.take_writes() == (multiple ? "16 0=7, 15 5=1, 16 8=0 16256" : "6 0=7, 5 5=1, 16 8=0 16256"));
        CHECK(rig.health().writes == 3);
    }
}

TEST_CASE("a bit is written into its register as that is now, with nobody in between") {
    DeviceRig rig{
        meter_with("{name: a, holding: 0, bit: 3, writable: true}, {name: b, holding: 0, bits: 4-5, writable: true}",
                   "every: 1h") +
        "instructions: [{type: m-bus, port: 2, table: [{station: 1, read: 400100, into: R0}]}]"};
    rig.advance(1s);
    rig.meter.cells[0] = 0x8021;
    rig.requests.clear();
    rig.write("meter.a", "1");
    rig.write("meter.b", "1");
    rig.advance(1s);
    CHECK(rig.meter.cells[0] == 0x8019);
    CHECK(rig.take_requests().find("3 0+1, 6 0=32809, 3 99+1") != std::string::npos);
}

TEST_CASE("a write is sent once, and its outcome tells what became of it") {
    DeviceRig rig{meter_with(set_point, "retries: 3")};
    rig.meter.cells[10] = 40;
    rig.advance(500ms);
    std::string expected;
    SUBCASE("refused") {
        rig.meter.exception = [](const ModbusRequest& request) { return is_write(request) ? 3U : 0U; };
        expected = "the device refuses the write: exception 03";
    }
    SUBCASE("not kept") {
        rig.meter.keeps_writes = false;
        expected = "has confirmed the write, but holds 40";
    }
    SUBCASE("lost") {
        rig.meter.hears = std::not_fn(is_write);
        expected = "not confirmed (no reply within the time-out), and the device holds 40";
    }
    SUBCASE("carried out, but its reply is lost") {
        rig.meter.answers = std::not_fn(is_write);
        expected = "ok";
    }
    SUBCASE("the device has just died") {
        rig.meter.set_plugged(false);
        expected = "may or may not have been carried out";
    }
    const auto outcome = rig.write("meter.sp", "65");
    rig.advance(30s);
    CAPTURE(*outcome);
    CHECK(says(outcome, expected));
    CHECK(rig.take_writes() == "6 10=65");
    CHECK(rig.bench.get("R0") == rig.meter.cells[10]);
}

TEST_CASE("a device may take a moment to show a new value") {
    DeviceRig rig{meter_with(set_point)};
    rig.meter.keeps_writes = false;
    rig.advance(500ms);
    const auto outcome = rig.write("meter.sp", "65");
    rig.advance(150ms);
    rig.meter.cells[10] = 65;
    rig.advance(200ms);
    CHECK(*outcome == "ok");
}

TEST_CASE("a write waits for a device that is away, until it expires") {
    DeviceRig rig{meter_with(set_point)};
    std::function<void(bool)> connect = [&](bool is_on) { rig.meter.set_plugged(is_on); };
    SUBCASE("silent") {}
    SUBCASE("its port is closed") {
        connect = [&](bool is_on) { rig.bench.cpu().set_online(2, is_on); };
    }
    connect(false);
    rig.advance(1min);
    const auto expired = rig.write("meter.sp", "1");
    rig.advance(9900ms);
    CHECK(expired->empty());
    const auto kept = rig.write("meter.sp", "2");
    rig.advance(700ms);
    CHECK(says(expired, "not sent within 10 s"));
    connect(true);
    rig.advance(4s);
    CHECK(*kept == "ok");
    CHECK(rig.take_writes() == "6 10=2");
}

TEST_CASE("a write that waits for its line does not leave after it has expired") {
    DeviceRig rig{meter_with(set_point, "write_expiry: 2s")};
    rig.advance(500ms);
    rig.bench.cpu().pause_port(2, 5s, rig.bench.now());
    const auto outcome = rig.write("meter.sp", "1");
    rig.advance(2s);
    CHECK(says(outcome, "expired"));
    rig.advance(10s);
    CHECK(rig.take_writes().empty());
    CHECK(rig.shown("meter.sp") == "0");
}

TEST_CASE("each write of `into` is one write, and neither the start nor a poll is one") {
    DeviceRig rig{meter_with(std::string{set_point} + ", {name: run, coil: 0, writable: true, into: M0}") +
                  "memory: {R0: 99}"};
    rig.meter.cells[10] = 40;
    rig.advance(2s);
    rig.meter.cells[10] = 41;
    rig.advance(2s);
    CHECK(rig.bench.get("R0") == 41);
    rig.bench.set("R0", 41);
    rig.bench.set("R0", 50);
    rig.bench.pulse("M0");
    rig.advance(5s);
    CHECK(rig.take_writes() == "6 10=41, 6 10=50, 5 0=1, 5 0=0");
}

TEST_CASE("a change of `into` is neither undone nor doubled by a poll, whenever it comes") {
    for (Duration moment{}; moment < 250ms; moment += 7ms) {
        DeviceRig rig{meter_with(set_point, "every: 0ms")};
        rig.meter.cells[10] = 40;
        rig.advance(moment);
        for (const unsigned value : {50U, 60U}) {
            rig.bench.set("R0", value);
            for (auto end = rig.bench.now() + moment + 1ms; rig.bench.now() < end;) {
                rig.advance(5ms);
                REQUIRE(rig.bench.get("R0") == value);
            }
        }
        rig.advance(1s);
        CHECK(rig.take_writes() == "6 10=50, 6 10=60");
    }
}

TEST_CASE("a row on another port may change `into` in the moment that a poll ends") {
    const auto config =
        config_of(meter_with(set_point) +
                  "instructions: [{type: m-bus, port: 1, every: 1h, table: [{station: 7, read: 400001, into: R9}]}]");
    config->setup.devices[0].tags[0].into = R(9); // the file allows no such row, but an HMI can write one
    Bench bench{config->setup};
    bench.advance(50ms);
    CHECK(bench.sent(2) == rtu("01 03 000A 0001"));
    bench.cpu().receive(1, rtu("07 03 02 0032"));
    bench.receive(2, rtu("01 03 02 0028"));
    CHECK(bench.get("R9") == 50);
    CHECK(bench.await(2) == rtu("01 06 000A 0032"));
}

TEST_CASE("a program's value that the tag cannot take is logged, and replaced by the device's") {
    IoRig rig{"ORG TU M0 / FUN 8 S: 500 D: R0", meter_with(set_point, "every: 1h")};
    rig.meter.cells[10] = 40;
    rig.advance(1s);
    rig.bench.pulse("M0");
    rig.advance(2s);
    CHECK(rig.bench.get("R0") == 40);
    CHECK(rig.take_writes().empty());
    CHECK(rig.health().last_write_error == "sp: 500 is above 100, the max of sp");
    CHECK(rig.bench.count_logged("writing meter.sp has failed") == 1);
}

TEST_CASE("a program that insists on a value that the device does not keep cannot fill the line") {
    DeviceRig rig{meter_with(set_point), [](RegisterFile& memory) { memory.word(R(0)) = 70; }};
    rig.meter.keeps_writes = false;
    rig.advance(20s);
    CHECK(std::ranges::count_if(rig.requests, is_write) <= 21);
}

TEST_CASE("a value that changes without a pause starves no poll, and its last step arrives") {
    DeviceRig rig{meter_with(std::string{set_point} + ", {name: a, holding: 20, every: 500ms}")};
    for (unsigned i = 1; i <= 2099; ++i) {
        rig.bench.set("R0", i % 100);
        rig.advance(5ms);
    }
    CHECK(rig.count_covering(20) >= 20);
    rig.advance(3s);
    CHECK(rig.meter.cells[10] == 99);
    CHECK(rig.health().failed_writes == 0);
}

TEST_CASE("a device with many writes does not hold up the write of one that is polled more often") {
    DeviceRig rig{
        fmt::format("devices:\n- {{name: meter, port: 2, station: 1, every: 1h, tags: [{}]}}\n"
                    "- {{name: other, port: 2, station: 2, every: 10ms, tags: [{{name: a, coil: 0, writable: true}}]}}",
                    set_point)};
    rig.stations[2] = {};
    for (unsigned i = 0; i < 50; ++i) {
        rig.write("meter.sp", "1");
    }
    rig.advance(2s);
    const auto outcome = rig.write("other.a", "on");
    rig.advance(400ms);
    CHECK(*outcome == "ok");
}

TEST_CASE("`into` follows the device through a run of commands") {
    DeviceRig rig{meter_with(set_point)};
    for (const auto* const value : {"1", "2", "3"}) {
        rig.write("meter.sp", value);
    }
    rig.advance(200ms);
    CHECK(rig.bench.get("R0") == 2);
}

TEST_CASE("a listener that may not write `into` cannot write the device") {
    DeviceRig rig{meter_with(set_point)};
    const auto config = config_of("listen: [{protocol: modbus-tcp, address: 0, writable: R1-R9}]");
    NetworkSlave slave{rig.bench.cpu(), link::Protocol::modbus_tcp, fatek::Checksum::check,
                       config->listeners.at(0).access};
    CHECK(NetworkClient{slave}.send(mbap(1, "01 06 0000 0005")) == mbap(1, "01 86 02"));
    rig.advance(1s);
    CHECK(rig.take_writes().empty());
}

TEST_CASE("a restored backup is not written to the devices") {
    DeviceRig rig{meter_with(set_point)};
    rig.meter.cells[10] = 40;
    rig.advance(500ms);
    const auto image = std::make_unique<Image>();
    image->ranges = {{R(0), 10}};
    rig.bench.cpu().restore(*image);
    CHECK(rig.bench.get("R0") == 40);
    rig.advance(2s);
    CHECK(rig.take_writes().empty());
}

TEST_CASE("the tags of the device `cpu` are the memory itself") {
    Bench bench{"tags: [{name: bottles, address: R200, type: uint32, writable: true}, {name: flag, address: R10, bit: "
                "2, writable: true},"
                "{name: digits, address: D0, type: bcd16}]"};
    bench.set("R200", {2, 1});
    CHECK(DeviceRig::shown(bench, "cpu.bottles") == "65538");
    CHECK(*DeviceRig::write(bench, "cpu.bottles", "7") == "ok");
    CHECK(bench.get("DR200") == 7);
    bench.set("R10", 1);
    DeviceRig::write(bench, "cpu.flag", "on");
    CHECK(bench.get("R10") == 5);
    bench.set("D0", 0x1A);
    CHECK(DeviceRig::shown(bench, "cpu.digits") == "invalid");
    CHECK(bench.cpu().deadline() == never);
}

} // namespace
} // namespace fbsgw::test::writes
