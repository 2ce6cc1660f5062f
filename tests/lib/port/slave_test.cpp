// The slaves on a serial line, with the faults that real lines have.
#include "base/text.hpp"
#include "support/bench.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace fbsgw::test {
namespace {

constexpr const char* plant = R"(
ports:
  1: {device: a, line: 9600 8N1, protocol: modbus-rtu}
  2: {device: b, protocol: modbus-ascii}
  3: {device: c}
  4: {device: d, line: 9600 8N1, protocol: modbus-rtu, echo: true}
memory: {R0: 42, R100: 99}
)";

struct SlaveBench {
    Bench bench{plant};
    Frame q0 = hex("01 03 0000 0001 840A");
    Frame a0 = hex("01 03 02 002A 399B");
    Frame q100 = hex("01 03 0064 0001 C5D5");
    Frame a100 = hex("01 03 02 0063 F86D");
    Frame q2 = hex("02 03 0000 0001 8439");
    Frame a2 = hex("02 03 02 0007 BD86");
    Frame write = hex("01 06 0001 0005 1809");
};

} // namespace

TEST_CASE_FIXTURE(SlaveBench, "RTU slave: the reply keeps a gap of 3.5 characters, and no more") {
    bench.receive(1, q0);
    bench.advance(4010us);
    CHECK(bench.sent(1).empty());
    bench.advance(1us);
    CHECK(bench.sent(1) == a0);
}

TEST_CASE_FIXTURE(SlaveBench, "RTU slave: a CRC that ends in 00 does not end the frame a byte early") {
    Frame request;
    for (unsigned value = 0; request.empty() || request.bytes.back() != 0; ++value) {
        request = rtu(fmt::format("01 06 0001 {:04X}", value));
    }
    bench.receive(1, request.first(7));
    bench.advance(30ms);
    CHECK(bench.sent(1).empty());
    CHECK(bench.ask(1, request.from(7)) == request);
}

TEST_CASE_FIXTURE(SlaveBench, "RTU slave: noise round a frame is counted, and a broadcast is not taken for it") {
    CHECK(bench.ask(1, hex("00") + q0 + hex("FF")) == a0);
    CHECK(bench.ask(1, hex("FF") + q0 + hex("00")) == a0);
    CHECK(bench.cpu().port(1).channel().wire.counters.noise_bytes == 4);
    CHECK(bench.ask(1, hex("00") + rtu("00 06 0005 0007")).empty());
    CHECK(bench.get("R5") == 7);
}

TEST_CASE_FIXTURE(SlaveBench, "RTU slave: junk does not jam it") {
    for (const auto& junk : {q0.first(5), hex("01 10 0000 0070 E0"), hex("01 03 0000 0001 840B"), hex("01 55 12")}) {
        bench.receive(1, junk);
        bench.advance(20ms);
        CHECK(bench.ask(1, q100) == a100);
    }
}

TEST_CASE_FIXTURE(SlaveBench, "RTU slave: its neighbours' traffic gets no reply") {
    CHECK(bench.ask(1, q2 + a2 + q0) == a0);
    CHECK(bench.ask(1, q2 + q0) == a0);
    auto hiding_q0 = rtu("02 10 0000 0004 08 01 03 0000 0001 840A");
    CHECK(bench.ask(1, hiding_q0).empty());
    hiding_q0.bytes[3] ^= 1U;
    CHECK(bench.ask(1, hiding_q0).empty());
}

TEST_CASE_FIXTURE(SlaveBench, "RTU slave: an unknown function gets exception 01") {
    CHECK(bench.ask(1, rtu("01 0B")) == rtu("01 8B 01"));
    CHECK(bench.ask(1, rtu("01 41 0102 03")) == rtu("01 C1 01"));
}

TEST_CASE("slave: a frame with a parity error and no CRC-16 is not carried out") {
    Bench slave{"ports: {1: {device: a, protocol: modbus-ascii}}"};
    const auto write = ascii("01 06 0001 0005");
    slave.receive(1, write.first(4));
    slave.receive(1, write.from(4).first(1), link::LineError::parity);
    CHECK(slave.ask(1, write.from(5)).empty());
    CHECK(slave.get("R1") == 0);
}

TEST_CASE_FIXTURE(SlaveBench, "slave: without echo, a repeated write is served and a plain echo gets a hint") {
    CHECK(bench.ask(1, write) == write);
    CHECK(bench.ask(1, write) == write);
    const auto reply = bench.ask(3, fatek_frame("014601R00000"));
    CHECK(bench.ask(3, reply).empty());
    CHECK(bench.count_logged("port 3: our own frames come back") == 1);
}

TEST_CASE_FIXTURE(SlaveBench, "text slaves: a frame may pause, start again, and use lower case") {
    bench.receive(2, text(":0103"));
    bench.advance(500ms);
    CHECK(bench.ask(2, text("00000001fb\r\n")) == text(":010302002AD0\r\n"));
    CHECK(bench.ask(2, text(":0103:010300000001FB\r\n")) == text(":010302002AD0\r\n"));
    CHECK(bench.ask(2, text(":010300000001FC\r\n")).empty());
    CHECK(bench.ask(3, text("\x02"
                            "0146") +
                           fatek_frame("014701R0000100ff")) == fatek_frame("01470"));
    CHECK(bench.get("R1") == 255);
}

TEST_CASE_FIXTURE(SlaveBench, "slave: an endless stream of junk leaves it working") {
    for (PortNumber port = 1; port <= 3; ++port) {
        bench.receive(port, hex("02 3A") + text(repeated("1", 10000)));
    }
    bench.advance(1s);
    CHECK(bench.ask(1, q0) == a0);
    CHECK(bench.ask(2, ascii("01 03 0000 0001")) == ascii("01 03 02 002A"));
    CHECK(bench.ask(3, fatek_frame("014601R00000")) == fatek_frame("01460002A"));
    CHECK(bench.cpu().deadline() == never);
}

TEST_CASE_FIXTURE(SlaveBench,
                  "slave: a write that keeps coming back sooner than a master could send it gets the hint") {
    for (int round = 0; round < 30; ++round) {
        CHECK(bench.ask(1, write) == write);
    }
    CHECK(bench.count_logged("echo: true") == 0);
    for (int round = 0; round < 30; ++round) {
        bench.receive(1, write);
        bench.await(1);
        bench.advance(9ms);
    }
    CHECK(bench.count_logged("echo: true") == 1);
}

TEST_CASE("function 17 gives an id, RUN or STOP, and the version") {
    Bench slave{"ports: {2: {device: a, line: 9600 8N1, protocol: modbus-rtu}}"};
    const auto name = text("fbsgw " FBSGW_VERSION);
    const auto reply = [&](const char* indicator) {
        return rtu(fmt::format("01 11 {:02X} FB {} {}", 2 + name.size(), indicator, to_hex_bytes(name)));
    };
    CHECK(slave.ask(2, rtu("01 11")) == reply("FF"));
    slave.cpu().set_running(false);
    CHECK(slave.ask(2, rtu("01 11")) == reply("00"));
}

} // namespace fbsgw::test
