// CLINK MD1 and MD2.
#include "support/bench.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

using link::LineError;

// SR is R0 and WR is R1000, so a message received lies behind its length in R1008.
std::string rig(const std::string& type, const std::string& table) {
    return "instructions: [{port: 1, sr: R0, wr: R1000, en: M1, pau: M2, abt: M3, act: M10, err: M11, dn: M12, type: " +
           type + "}]\nmemory: {M1: on, R0: [" + table + "]}";
}

Frame stx_ok_etx() {
    return hex("02 4F 4B 03");
}

void receive_damaged(Bench& bench) {
    bench.receive(1, hex("02 4F"));
    bench.receive(1, hex("4B"), LineError::parity);
    bench.receive(1, hex("03"));
}

} // namespace

TEST_CASE("MD1 mode 00H sends the low bytes, and is done when they have left") {
    Bench bench{rig("clink-md1", "0, 0, 4, FF02H, 4FH, 4BH, 3")};
    CHECK(bench.sent(1) == stx_ok_etx());
    bench.advance(4ms);
    CHECK(bench.on("M10"));
    CHECK_FALSE(bench.on("M1960"));
    bench.advance(1ms);
    CHECK(bench.get("R1004") == 0x4010);
    CHECK(bench.on("M1960"));
    CHECK(bench.on("M1961"));
}

TEST_CASE("MD1 mode 01H stores the reply from its start code to its end code") {
    Bench bench{rig("clink-md1", "1, 0203H, 1, 5")};
    bench.receive(1, hex("FF 03 02 4F"));
    bench.advance(300ms);
    CHECK(bench.get("R1008") == 0);
    bench.receive(1, hex("02 03 55"));
    CHECK(bench.message_at("R1008") == hex("02 4F 02 03"));
    CHECK(bench.get("R1013") == 0);
    CHECK(bench.get("R1000") == 0);
    CHECK(bench.on("M12"));
}

TEST_CASE("MD1 without an end code takes R4148's gap for the end, whatever M1956 says") {
    Bench bench{rig("clink-md1", "1, 0, 1, 5")};
    bench.receive(1, hex("00 01"));
    bench.advance(11ms);
    bench.receive(1, hex("02"));
    bench.advance(12ms);
    CHECK(bench.message_at("R1008") == hex("00 01 02"));

    bench.set("R4148", 0x6400);
    bench.set("M1", 0);
    bench.set("M1", 1);
    bench.receive(1, hex("07"));
    bench.advance(99ms);
    CHECK(bench.on("M10"));
    bench.advance(1ms);
    CHECK(bench.message_at("R1008") == hex("07"));
}

TEST_CASE("MD1 carries 511 bytes each way, and no more") {
    Bench bench{rig("clink-md1", "1, 000DH, 511")};
    CHECK(bench.sent(1).size() == 511);
    const auto longest = text(repeated("x", 510) + "\r");
    bench.receive(1, longest);
    CHECK(bench.message_at("R1008") == longest);

    bench.set("M1", 0);
    bench.set("M1", 1);
    bench.receive(1, text("y") + longest);
    CHECK(bench.result("R1000") == 2);
    CHECK(bench.get("R1520") == 0);
    CHECK(bench.message_at("R1008") == longest);
}

TEST_CASE("MD1's result codes") {
    const auto result_of = [](const std::string& table, const Frame& reply) {
        Bench bench{rig("clink-md1", table)};
        if (!reply.empty()) {
            bench.receive(1, reply);
        }
        bench.advance(2s);
        CHECK(bench.on("M11"));
        CHECK(bench.on("M12"));
        CHECK(bench.get("R1008") == 0);
        return bench.get("R1000");
    };
    CHECK(result_of("0, 0, 0", {}) == 0x0200);
    CHECK(result_of("0, 0, 512", {}) == 0x0200);
    CHECK(result_of("80H, 0, 1", {}) == 0x0300);
    CHECK(result_of("1, 0203H, 1", {}) == 0x0A00);
    CHECK(result_of("1, 0203H, 1", hex("02 4F")) == 0x0B00);
}

TEST_CASE("MD1: a damaged reply gives result B, and only mode 81H keeps it") {
    for (const std::string mode : {"01H", "81H"}) {
        Bench bench{rig("clink-md1", mode + ", 0203H, 1")};
        receive_damaged(bench);
        CHECK(bench.result("R1000") == 0xB);
        CHECK(bench.message_at("R1008") == (mode == "81H" ? stx_ok_etx() : Frame{}));
    }
}

TEST_CASE("MD1 finishes its transaction under PAU, and drops it under ABT") {
    Bench paused{rig("clink-md1", "1, 0203H, 1")};
    paused.set("M2", 1);
    paused.receive(1, stx_ok_etx());
    CHECK(paused.get("R1008") == 4);

    Bench aborted{rig("clink-md1", "1, 0203H, 1")};
    aborted.set("M3", 1);
    CHECK(aborted.on("M1960"));
    aborted.receive(1, stx_ok_etx());
    CHECK(aborted.get("R1008") == 0);
    CHECK_FALSE(aborted.on("M12"));
}

TEST_CASE("MD2 listens on, and shows each message to one scan with DN on") {
    std::string seen;
    Bench bench{rig("clink-md2", "0, 0A0DH"), [&](RegisterFile& memory) {
                    CHECK(memory.relay(M(1961)) == memory.relay(M(12)));
                    if (memory.relay(M(12))) {
                        seen += static_cast<char>(memory.word(R(1010)));
                    } else if (!seen.empty() && seen.back() != '.') {
                        seen += '.';
                    }
                }};
    bench.set("M1", 0);
    bench.advance(1h);
    bench.receive(1, text("\na\r junk \nb\r\nc\r"));
    CHECK(seen == "a.b.c.");
    CHECK(bench.message_at("R1008") == text("\nc\r"));
    CHECK(bench.get("R1004") == 0x1010);
    CHECK_FALSE(bench.on("M1960"));
    CHECK(bench.cpu().deadline() == never);
}

TEST_CASE("MD2 mode 01H replies as soon as SR+2 is not zero") {
    Bench bench{rig("clink-md2", "1, 0203H, 0, 6, 7")};
    bench.receive(1, stx_ok_etx());
    CHECK(bench.message_at("R1008") == stx_ok_etx());
    CHECK(bench.await(1, 400ms).empty());
    bench.set("R2", 2);
    CHECK(bench.sent(1) == hex("06 07"));
    bench.advance(10ms);
    CHECK(bench.get("R1000") == 0);
    CHECK(bench.cpu().instructions().front().results().transactions() == 1);
}

TEST_CASE("MD2 gives a reply up after the time-out with result A, or with 2 if it is too long, and listens again") {
    unsigned error_scans = 0;
    Bench bench{rig("clink-md2", "1, 0203H"),
                [&](RegisterFile& memory) { error_scans += memory.relay(M(11)) && memory.relay(M(12)) ? 1U : 0U; }};
    bench.receive(1, stx_ok_etx());
    bench.advance(500ms);
    CHECK(bench.result("R1000") == 0xA);
    CHECK(error_scans == 1);
    bench.set("R2", 512);
    bench.receive(1, hex("02 03"));
    CHECK(bench.result("R1000") == 2);
    CHECK(bench.get("R1008") == 2);
    CHECK(bench.sent(1).empty());
}

TEST_CASE("MD2: a damaged message gives result B; modes 80H and 81H keep it, and 81H answers it") {
    for (const std::string mode : {"00H", "01H", "80H", "81H"}) {
        Bench bench{rig("clink-md2", mode + ", 0203H, 1, 15H")};
        receive_damaged(bench);
        bench.advance(10ms);
        CHECK(bench.result("R1000") == 0xB);
        CHECK(bench.message_at("R1008") == (mode[0] == '8' ? stx_ok_etx() : Frame{}));
        CHECK(bench.sent(1) == (mode == "81H" ? hex("15") : Frame{}));
    }
}

TEST_CASE("MD2 lets go at once for PAU or ABT, and only then takes new codes") {
    for (const auto* input : {"M2", "M3"}) {
        Bench bench{rig("clink-md2", "0, 0203H")};
        bench.set("R1", 0x3C3E);
        bench.receive(1, text("<a>"));
        CHECK(bench.get("R1008") == 0);
        bench.pulse(input);
        CHECK_FALSE(bench.on("M10"));
        CHECK(bench.ask(1, fatek_frame("014E")) == fatek_frame("014E"));
        bench.set("M1", 0);
        bench.set("M1", 1);
        bench.receive(1, text("<a>"));
        CHECK(bench.get("R1008") == 3);
    }
}

TEST_CASE("a message is never stored past the end of WR's area, or over another block") {
    Bench bench{R"(
        instructions:
          - {type: clink-md2, port: 1, wr: R3827, end_code: CR}
          - {type: clink-md2, port: 2, wr: R0, sr: R13}
        memory: {R14: 000DH}
    )"};
    for (PortNumber port = 1; port <= 2; ++port) {
        bench.receive(port, text("abc\r"));
        bench.receive(port, text("abcd\r"));
    }
    CHECK(bench.message_at("R3835") == text("abc\r"));
    CHECK(bench.message_at("R8") == text("abc\r"));
    CHECK(bench.result("R3827") == 2);
    CHECK(bench.get("R3840") == 0);
    CHECK(bench.get("R13") == 0);
}

TEST_CASE("MD1 sends at once to a device that never stops talking") {
    Bench bench{"instructions: [{type: clink-md1, port: 1, en: M1, text: T}]"};
    bench.receive(1, hex("02") + text("+0012"));
    bench.pulse("M1");
    CHECK(bench.sent(1) == text("T"));
}

TEST_CASE("MD1 with a wrong end code says so in the log, once") {
    Bench bench{"instructions: [{name: scale, type: clink-md1, port: 1, text: W, end_code: ETX}]"};
    for (int round = 0; round < 9; ++round) {
        bench.await(1);
        bench.receive(1, text("12\r"));
    }
    CHECK(bench.count_logged("scale: result B, bytes came, but without the start code or the end code") == 1);
}

TEST_CASE("MD2 does not run together messages that come while it waits for SR+2") {
    Bench bench{rig("clink-md2", "1, 0")};
    for (const auto* message : {"AAA", "BBB", "CCC"}) {
        bench.receive(1, text(message));
        bench.advance(150ms);
    }
    bench.advance(1s);
    CHECK(bench.message_at("R1008") == text("AAA"));
}

TEST_CASE("MD2 takes every message of a burst, and the LF behind a CR is no fault") {
    Bench bench{rig("clink-md2", "0, 000DH")};
    for (int read = 0; read < 10; ++read) {
        bench.receive(1, text(repeated("1\r", 512)));
    }
    bench.receive(1, text("\n"));
    bench.advance(1s);
    CHECK(bench.cpu().instructions().front().results().transactions() == 5120);
    CHECK(bench.cpu().instructions().front().results().failures() == 0);
}

TEST_CASE("ABT discards what has not left of a message, and the next need not wait for it") {
    for (const bool can_discard : {true, false}) {
        Bench bench{"ports: {1: {device: a, line: 4800 8N1}}\n"
                    "instructions: [{type: clink-md1, port: 1, en: M1, abt: M3, text: " +
                    repeated("x", 511) + "}]"};
        bench.can_discard_output = can_discard;
        bench.pulse("M1");
        CHECK(bench.sent(1).size() == 511);
        bench.advance(100ms);
        bench.pulse("M3");
        CHECK(bench.outputs_discarded == 1);
        bench.pulse("M1");
        CHECK(bench.await(1, 50ms).empty() == !can_discard);
    }
}

TEST_CASE("ABT leaves alone a reply of the port's slave that is still going out") {
    Bench bench{"instructions: [{type: clink-md1, port: 1, en: M1, abt: M3, text: T}]"};
    bench.receive(1, fatek_frame("014E" + repeated("A", 200)));
    CHECK(bench.await(1).size() == 208);
    bench.pulse("M1");
    bench.pulse("M3");
    CHECK(bench.outputs_discarded == 0);
}

} // namespace fbsgw::test
