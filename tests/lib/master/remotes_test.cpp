// Devices on the network that do not behave as the standard says.
#include "support/bench.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace fbsgw::test {
namespace {

constexpr PortNumber inverter = 5;

std::string inverter_yaml(const std::string& remote_keys, const std::string& rows, const std::string& keys = {}) {
    return fmt::format("remotes: {{inverter: {{protocol: modbus-tcp, address: 127.0.0.1, {}}}}}\n"
                       "instructions: [{{type: m-bus, remote: inverter, table: [{}], {}}}]",
                       remote_keys, rows, keys);
}

constexpr const char* three_registers = "{station: 1, read: 400001, into: R0, count: 3}";

struct BadFraming {
    const char* header; // behind the transaction id
    const char* cause;
    const char* before = "";
    const char* behind = "";
    unsigned id_offset = 0;

    [[nodiscard]] Frame reply_to(const Frame& request) const {
        return hex(fmt::format("{} {:04X} {} 0001 0002 0003 {}", before, (word_at(request, 0) + id_offset) % 0x10000,
                               header, behind));
    }
};

constexpr std::array bad_framings{
    BadFraming{"0000 0009 01 03 06", "the reply has another transaction id than the request", "", "", 1},
    BadFraming{"0000 0006 01 03 06", "the length in the reply's header is wrong"},
    BadFraming{"0000 000F 01 03 06", "the length in the reply's header is wrong"},
    BadFraming{"0000 000A 01 03 06", "the reply has padding behind its data", "", "00"},
    BadFraming{"0000 000A 01 03 07", "the reply has padding behind its data", "", "00"},
    BadFraming{"0000 0009 01 03 06", "stray bytes come before the reply", "FF"},
};

std::string inverter_fault(const Bench& bench) {
    return describe(bench.cpu().port(inverter).channel().stations[1].last_fault);
}

} // namespace

TEST_CASE("remotes: relays that come with padding are read again after a lost reply") {
    for (const std::string checks : {"true", "false"}) {
        Bench bench{
            inverter_yaml("framing: lenient, check_requests: " + checks, "{station: 1, read: 000001, into: M0}")};
        bench.sent(inverter);
        for (int round = 0; round < 5; ++round) {
            const auto id = word_at(bench.await(inverter, 2s), 0);
            bench.receive(inverter, hex(fmt::format("{:04X} 0000 0005 01 01 02 01 00", id)));
        }
        CHECK(bench.on("M0"));
        CHECK(bench.cpu().instructions().front().results().failures() == 1);
    }
}

TEST_CASE("remotes: a lenient one may pad its relays with any number of bytes") {
    for (const std::string framing : {"lenient", "strict"}) {
        Bench bench{inverter_yaml("framing: " + framing, "{station: 1, read: 000001, into: M0}")};
        const auto id = word_at(bench.await(inverter), 0);
        bench.receive(inverter, mbap(id, "01 01 03 01 00 00"));
        CHECK(bench.on("M0") == (framing == "lenient"));
    }
}

TEST_CASE("remotes: the late reply to a longer run of relays is not taken for a padded one") {
    Bench bench{inverter_yaml("framing: lenient", "{station: 1, read: 000001, into: M0, count: 16}, "
                                                  "{station: 1, read: 000101, into: M100, count: 8}")};
    bench.sent(inverter);
    CHECK(word_at(bench.await(inverter, 2s), 8) == 100);
    bench.receive(inverter, hex("0001 0000 0005 01 01 02 FF FF"));
    CHECK_FALSE(bench.on("M100"));
}

TEST_CASE("remotes: each fault of framing is named, and `framing: lenient` accepts it") {
    for (const auto& framing : bad_framings) {
        INFO(framing.header, " ", framing.cause);
        Bench strict{inverter_yaml("", three_registers)};
        Bench lenient{inverter_yaml("framing: lenient", three_registers)};
        for (int round = 0; round < 5; ++round) {
            strict.receive(inverter, framing.reply_to(strict.await(inverter)));
            lenient.receive(inverter, framing.reply_to(lenient.await(inverter)));
        }
        const auto expected = std::string{framing.cause} + "; set 'framing: lenient' on this remote";
        CHECK(strict.get("R2") == 0);
        CHECK(inverter_fault(strict) == expected);
        CHECK(strict.count_logged("station 1 fails: " + expected) == 1);
        CHECK(lenient.get("R2") == 3);
        CHECK(lenient.cpu().instructions().front().results().transactions() == 5);
        CHECK(lenient.cpu().instructions().front().results().failures() == 0);
    }
}

TEST_CASE("remotes: what is not Modbus TCP is not blamed on a checksum") {
    Bench bench{inverter_yaml("", three_registers)};
    bench.receive(inverter, rtu("01 03 06 0001 0002 0003"));
    bench.advance(2s);
    CHECK(inverter_fault(bench) == "the reply is cut short, or is not Modbus TCP; check the protocol");
}

TEST_CASE("remotes: the late reply of a device that miscounts fills no other row") {
    for (const auto* const framing : {"framing: strict", "framing: lenient"}) {
        Bench bench{
            inverter_yaml(framing, "{station: 1, read: 400001, into: R0}, {station: 1, read: 400101, into: R1}")};
        const auto first = bench.sent(inverter);
        CHECK_FALSE(bench.await(inverter).empty());
        bench.receive(inverter, mbap(word_at(first, 0) + 1U, "01 03 02 002A"));
        bench.advance(100ms);
        CHECK(bench.get("R1") == 0);
    }
}

TEST_CASE("remotes: a slow device is named as that") {
    Bench bench{inverter_yaml("timeout: 200ms", three_registers)};
    const auto first = bench.sent(inverter);
    bench.advance(370ms);
    bench.receive(inverter, mbap(word_at(first, 0), "01 03 06 0001 0002 0003"));
    CHECK(inverter_fault(bench) == "station 1 answers after about 370 ms; raise timeout");
    CHECK(bench.get("R2") == 0);
}

TEST_CASE("remotes: a connection is renewed after six time-outs of silence, and not before") {
    Bench bench{inverter_yaml("", three_registers, "en: M1922")};
    bench.advance(5900ms);
    CHECK(bench.reconnects == 0);
    bench.advance(3s);
    CHECK(bench.reconnects == 1);
}

TEST_CASE("remotes: a gateway's report that a unit gives no answer backs that unit off") {
    for (const auto* const exception : {"0A", "0B"}) {
        std::string rows = "{station: 1, read: 400001, into: R0}";
        for (int row = 1; row <= 20; ++row) {
            rows += fmt::format(", {{station: 2, read: {}, into: R{}}}", 400001 + row, row);
        }
        Bench bench{inverter_yaml("", rows)};
        unsigned live_polls = 0;
        while (bench.now() < bench_epoch + 20s) {
            const auto request = bench.await(inverter);
            const bool is_live = request.bytes.at(6) == 1;
            live_polls += is_live ? 1 : 0;
            bench.advance(is_live ? 20ms : 500ms);
            bench.receive(inverter,
                          mbap(word_at(request, 0), is_live ? "01 03 02 002A" : std::string{"02 83"} + exception));
        }
        CHECK(live_polls > 750); // of 1000 without unit 2
        CHECK(bench.count_logged("station 2 fails: exception") == 1);
        CHECK(bench.count_logged("row") <= 2);
    }
}

TEST_CASE("remotes: a lenient one that signs every reply as unit 255 fills no other unit's row") {
    Bench bench{inverter_yaml("framing: lenient",
                              "{station: 1, read: 400001, into: R0}, {station: 2, read: 400001, into: R1}")};
    bench.sent(inverter);
    CHECK_FALSE(bench.await(inverter).empty());
    bench.receive(inverter, mbap(0, "FF 03 02 002A"));
    CHECK(bench.get("R1") == 0);
    bench.receive(inverter, mbap(0, "FF 03 02 0063"));
    CHECK(bench.get("R1") == 99);
}

TEST_CASE("remotes: a reload that raises the time-out does not forget the replies that are overdue") {
    const std::string rows = "{station: 1, read: 400001, into: R0}, {station: 1, read: 400101, into: R1}";
    Bench bench{inverter_yaml("framing: lenient, timeout: 200ms", rows)};
    bench.advance(250ms);
    bench.reload(inverter_yaml("framing: lenient, timeout: 3s", "{station: 1, read: 400101, into: R1}"));
    bench.advance(200ms);
    bench.receive(inverter, mbap(0, "01 03 02 002A"));
    CHECK(bench.get("R1") == 0);
}

} // namespace fbsgw::test
