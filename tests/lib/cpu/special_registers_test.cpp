// The special registers act while the CPU runs, in each edition's way.
#include "base/text.hpp"
#include "support/bench.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

std::string reader_on(PortNumber port) {
    return fmt::format("instructions: [{{type: m-bus, port: {}, en: M1, wr: D0, err: M11, dn: M12, sr: R5000, "
                       "table: [{{station: 1, read: 400001, into: R0}}]}}]\n",
                       port);
}

// In whole milliseconds from the request's end.
std::int64_t timeout_of(Bench& bench, PortNumber port) {
    bench.advance(1s);
    bench.pulse("M1");
    const auto start = bench.cpu().port(port).channel().wire.timing.sent_until();
    while (!bench.on("M11")) {
        bench.advance_to(bench.cpu().deadline());
    }
    return (bench.now() - start) / 1ms;
}

// In microseconds.
std::int64_t reply_time(Bench& bench, PortNumber port, const Frame& request) {
    bench.advance(1s);
    const auto start = bench.now();
    bench.receive(port, request);
    REQUIRE_FALSE(bench.await(port).empty());
    return (bench.now() - start) / 1us;
}

std::string protocols_of(Bench& bench) {
    std::string letters;
    for (PortNumber port = 1; port <= port_count; ++port) {
        letters += bench.ask(port, fatek_frame("0140")).empty() ? "" : "F";
        letters += bench.ask(port, rtu("01 03 0000 0001")).empty() ? "" : "R";
        letters += bench.ask(port, ascii("01 03 0000 0001")).empty() ? "" : "A";
    }
    return letters;
}

} // namespace

TEST_CASE("line parameters change once the reply to the write has left") {
    Bench bench;
    bench.receive(1, fatek_frame("014701R041465662"));
    CHECK(bench.sent(1) == fatek_frame("01470"));
    bench.advance(9ms);
    CHECK(bench.line(1) == "9600 8N1");
    bench.advance(30ms);
    CHECK(bench.line(1) == "19200 8E1");
    bench.set("R4158", 0x5625);
    bench.set("R4043", 0x564E);
    bench.set("D4003", 7679);
    bench.set("R4044", 0x564F);
    CHECK(bench.line(2) == "153600 7E1");
    CHECK(bench.line(3) == "921600 8N1");
    CHECK(bench.line(4) == "2400 8N1");
}

TEST_CASE("a nonsense setting is logged once, and changes nothing") {
    Bench bench{reader_on(1)};
    bench.set("R4146", {0x1234, 0, 0});
    bench.set("R4055", 0x5500);
    bench.set("R4161", 0x5661);
    CHECK(timeout_of(bench, 1) == 500);
    CHECK(bench.line(1) == "9600 8N1");
    CHECK(bench.cpu().station() == 1);
    for (const auto* part :
         {"R4146 = 1234H", "R4147 = 0000H", "port 1: the high byte of R4148", "R4055 = 5500H", "R4161 = 5661H"}) {
        CHECK(bench.count_logged(part) == 1);
    }
}

TEST_CASE("Modbus RTU uses 8 data bits whatever the register says") {
    Bench bench{reader_on(1) + "ports: {1: {device: a}, 2: {device: b, protocol: modbus-rtu}}"};
    CHECK(bench.line(1) == "9600 7E1");
    CHECK(bench.line(2) == "9600 8E1");
    bench.pulse("M1");
    CHECK(bench.line(1) == "9600 8E1");
    bench.advance(1s);
    CHECK(bench.line(1) == "9600 7E1");
}

TEST_CASE("R4047 selects each port's protocol, in both of its forms") {
    Bench bench;
    CHECK(protocols_of(bench) == "FFFF");
    for (const auto& [value, letters] : {std::pair{0x5502U, "RFFF"},
                                         {0x5504U, "FRFF"},
                                         {0x5506U, "RRFF"},
                                         {0x5519U, "FFRR"},
                                         {0x56E4U, "FFRA"},
                                         {0x560BU, "ARFF"},
                                         {0x571EU, "FFFF"}}) {
        bench.set("R4047", value);
        CHECK(protocols_of(bench) == letters);
    }
}

TEST_CASE("R4055 defines the station with 55H, and otherwise shows it") {
    Bench bench;
    CHECK(bench.ask(1, fatek_frame("014701R040555509")) == fatek_frame("01470"));
    CHECK(bench.ask(1, fatek_frame("014E")).empty());
    CHECK(bench.ask(1, fatek_frame("094E")) == fatek_frame("094E"));
    bench.set("R4055", 3);
    CHECK(bench.get("R4055") == 9);
}

TEST_CASE("R4155 and R4156 let a port answer any station in the FATEK protocol") {
    for (PortNumber open = 1; open <= port_count; ++open) {
        Bench bench;
        bench.set("DR4155", 1U << 8 * (open - 1));
        for (PortNumber port = 1; port <= port_count; ++port) {
            CHECK(bench.ask(port, fatek_frame("7B4E")) == (port == open ? fatek_frame("7B4E") : Frame{}));
        }
    }
}

TEST_CASE("the time-out counts 0.01 s, or 0.1 s where D4043 says so") {
    const std::array timing{"R4147", "R4159", "R4045", "R4048"};
    for (PortNumber port = 1; port <= port_count; ++port) {
        Bench bench{reader_on(port)};
        bench.set(timing[port - 1], 20);
        CHECK(timeout_of(bench, port) == 200);
        bench.set("D4043", 0x560A);
        CHECK(timeout_of(bench, port) == (port % 2 == 1 ? 2000 : 200));
        bench.set("D4043", 0x550A);
        CHECK(timeout_of(bench, port) == 200);
    }
}

TEST_CASE("the TX delay lies between transactions") {
    Bench bench{reader_on(2)};
    bench.set("R4159", 0x0532);
    bench.pulse("M1");
    CHECK_FALSE(bench.sent(2).empty());
    bench.receive(2, rtu("01 03 02 0001"));
    bench.pulse("M1");
    bench.advance(49ms);
    CHECK(bench.sent(2).empty());
    bench.advance(1ms);
    CHECK_FALSE(bench.sent(2).empty());
}

TEST_CASE("R4040-R4042 delay each port's replies") {
    Bench bench;
    bench.set("R4040", {0x0100, 0x0302, 0x0004});
    for (PortNumber port = 1; port <= port_count; ++port) {
        CHECK(reply_time(bench, port, fatek_frame("0140")) == port * 1000);
    }
}

TEST_CASE("R4148 sets the RTU gap only while M1956 is on") {
    Bench bench{"ports: {1: {device: a, line: 115200 8N1, protocol: modbus-rtu}, 2: {device: b, frame_gap: 0ms, "
                "protocol: modbus-rtu}}"};
    const auto request = rtu("01 03 0000 0001");
    bench.set("R4148", 0x1400);
    CHECK(reply_time(bench, 1, request) == 1750);
    CHECK(reply_time(bench, 2, request) == 0);
    bench.set("M1956", 1);
    CHECK(reply_time(bench, 1, request) == 20000);
}

TEST_CASE("the calendar and the clock relays follow the time, and cannot be set") {
    Bench bench;
    bench.advance(3s);
    bench.set("R4128", 30);
    const std::array<unsigned, 8> expected{1, 0, 15, 18, 3, 24, 1, 15 * 256};
    for (unsigned i = 0; i < expected.size(); ++i) {
        CHECK(bench.cpu().memory().word(R(4128) + i) == expected[i]);
    }
    for (const auto& [relay, period] :
         {std::pair<const char*, Duration>{"M1920", 10ms}, {"M1921", 100ms}, {"M1922", 1s}, {"M1923", 60s}}) {
        const bool before = bench.on(relay);
        bench.advance(period / 2);
        CHECK(bench.on(relay) != before);
        bench.advance(period / 2);
        CHECK(bench.on(relay) == before);
    }
    CHECK(bench.cpu().deadline() == never);
}

TEST_CASE("a clock relay in a contact wakes the CPU") {
    Bench bench{"instructions: [{type: clink-md1, port: 1, en: M1922, text: x}]"};
    bench.advance(9900ms);
    CHECK(bench.sent(1).size() == 10);
}

TEST_CASE("M1925 changes with every scan") {
    std::vector<bool> seen;
    Bench bench{"", [&](RegisterFile& memory) { seen.push_back(memory.relay(M(1925))); }};
    bench.pulse("M1");
    CHECK(seen.size() >= 3);
    CHECK(std::ranges::adjacent_find(seen) == seen.end());
}

TEST_CASE("a read-only range refuses the operator too") {
    Bench bench{"ror: [R5000-R5009]\nmemory: {R5009: 7}"};
    CHECK_THROWS_AS(bench.set("DR5009", 1), BadInput);
    CHECK(bench.get("DR5009") == 7);
}

TEST_CASE("edition fbs-early counts gaps in bit times, and has no slave types 1 and 3") {
    Bench bench{reader_on(2) + "edition: fbs-early\nmemory: {R4047: 5502H}"};
    const auto request = rtu("01 03 0000 0001");
    CHECK(reply_time(bench, 1, request) == 48 * 1'000'000 / 9600);
    bench.set("M1956", 1);
    CHECK(reply_time(bench, 1, request) == 12 * 16 * 1'000'000 / 9600);
    bench.set("R4148", 0xFF00);
    CHECK(reply_time(bench, 1, request) == 63 * 16 * 1'000'000 / 9600);
    bench.set("R5007", 3);
    bench.pulse("M1");
    bench.advance(1s);
    CHECK(bench.result("D0") == 4);
}

TEST_CASE("edition fb has its own time-out on port 1, ERR without DN, and fewer commands and registers") {
    Bench bench{reader_on(1) + "edition: fb\nports: {1: {device: a}}"};
    CHECK(bench.get("R4147") == 5);
    CHECK(timeout_of(bench, 1) == 500);
    CHECK_FALSE(bench.on("M12"));
    bench.set("R4147", {0, 0x0C07});
    CHECK(timeout_of(bench, 1) == 70);
    bench.set("R5003", 3);
    timeout_of(bench, 1);
    CHECK(bench.result("D0") == 3);
    bench.set("R5003", {1, 1, 13, 3072});
    timeout_of(bench, 1);
    CHECK(bench.result("D0") == 5);
    CHECK(Bench{"edition: fb\nports: {1: {device: a, timeout: 250ms}}"}.get("DR4147") == 0x0C190000);
}

} // namespace fbsgw::test
