// M-BUS and MD0: frames, result codes and the faults of a transaction.
#include "support/bus.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

// Its table is at R5000, its WR at D0, and M1 starts a row.
std::string on_demand(const std::string& type, const std::string& rest) {
    return "instructions: [{port: 2, sr: R5000, wr: D0, en: M1, type: " + type + ", " + rest + "}]\n";
}

std::string one_row(const std::string& type, const std::string& row) {
    return on_demand(type, "table: [{" + row + "}]");
}

constexpr const char* two_rows = R"(
instructions:
  - type: m-bus
    port: 2
    wr: D0
    table:
      - {station: 1, read: 400001, into: R0, ok: M200}
      - {station: 1, read: 400101, into: R1, ok: M201}
)";

struct PollerBench {
    Frame q0 = hex("01 03 0000 0001 840A");
    Frame a0 = hex("01 03 02 002A 399B");
    Frame q100 = hex("01 03 0064 0001 C5D5");
    Frame a100 = hex("01 03 02 0063 F86D");
};

struct Exchange {
    const char* row;
    Frame request;
    Frame reply;
    unsigned wr1;
    const char* element;
    unsigned value;
};

void check_exchanges(const std::string& type, const std::vector<Exchange>& exchanges) {
    for (const auto& exchange : exchanges) {
        INFO(std::string{exchange.row});
        Bench bench{one_row(type, exchange.row) + "memory: {D100: [10, 0102H], WM16: 01CDH}"};
        bench.pulse("M1");
        CHECK(bench.sent(2) == exchange.request);
        bench.receive(2, exchange.reply);
        CHECK(bench.on("M1962"));
        CHECK(bench.get("D0") == 0);
        CHECK(bench.get("D1") == exchange.wr1);
        CHECK(bench.get(exchange.element) == exchange.value);
    }
}

// The result of a table written straight into the registers.
unsigned refusal_of(const std::string& type, std::initializer_list<std::uint32_t> words, const std::string& more = {}) {
    Bench bench{on_demand(type, "err: M11") + more};
    bench.set("R5000", words);
    bench.pulse("M1");
    bench.advance(20ms);
    CHECK(bench.on("M11") == bench.sent(2).empty());
    return bench.result("D0");
}

} // namespace

TEST_CASE("M-BUS: each kind of row uses its Modbus function") {
    check_exchanges("m-bus", {
                                 {"station: 5, read: 000020, into: Y0, count: 16", rtu("05 01 0013 0010"),
                                  rtu("05 01 02 CD6B"), 0x0501, "WY0", 0x6BCD},
                                 {"station: 5, read: 100197, into: S8, count: 9", rtu("05 02 00C4 0009"),
                                  rtu("05 02 02 ACFF"), 0x0502, "WS8", 0x01AC},
                                 {"station: 5, read: 400108, into: R7, count: 2", rtu("05 03 006B 0002"),
                                  rtu("05 03 04 022B 0001"), 0x0503, "DR7", 0x1022B},
                                 {"station: 5, read: 365535, into: D3999", rtu("05 04 FFFE 0001"), rtu("05 04 02 000A"),
                                  0x0504, "D3999", 10},
                                 {"station: 5, write_single: 000173, from: M16", rtu("05 05 00AC FF00"),
                                  rtu("05 05 00AC FF00"), 0x0505, "M16", 1},
                                 {"station: 5, write_single: 400002, from: D100", rtu("05 06 0001 000A"),
                                  rtu("05 06 0001 000A"), 0x0506, "D100", 10},
                                 {"station: 5, write: 000020, from: M16, count: 10", rtu("05 0F 0013 000A 02 CD01"),
                                  rtu("05 0F 0013 000A"), 0x050F, "M16", 1},
                                 {"station: 247, write: 400002, from: D100, count: 2",
                                  rtu("F7 10 0001 0002 04 000A 0102"), rtu("F7 10 0001 0002"), 0xF710, "D100", 10},
                             });
    check_exchanges("m-bus, ascii: true", {{"station: 17, read: 400108, into: R7", text(":1103006B000180\r\n"),
                                            ascii("11 03 02 022B"), 0x1103, "R7", 0x022B}});
}

TEST_CASE("MD0: each kind of row uses its FATEK command") {
    check_exchanges("clink-md0", {
                                     {"station: 1, read: X50, into: T0, count: 6", marked("014406X00504E"),
                                      marked("014400101101E"), 0x0144, "WT0", 0x1A},
                                     {"station: 1, read: R12, into: WM32, count: 3", marked("014603R0001275"),
                                      marked("0146010A57FC4000189"), 0x0146, "DWM32", 0x7FC410A5},
                                     {"station: 254, write: C3, from: M16, count: 4", fatek_frame("FE4504C00031011"),
                                      fatek_frame("FE450"), 0xFE45, "M16", 1},
                                     {"station: 2, write: WY8, from: D100, count: 2",
                                      fatek_frame("024702WY0008000A0102"), fatek_frame("02470"), 0x0247, "D100", 10},
                                     {"station: 2, read: TR5, into: CR199", fatek_frame("024601RT0005"),
                                      fatek_frame("024600007"), 0x0246, "RC199", 7},
                                 });
}

TEST_CASE("M-BUS: a bad table gives the manual's result code, and sends nothing") {
    const auto row = [](std::initializer_list<std::uint32_t> words) {
        const auto* const w = words.begin();
        return refusal_of("m-bus", {0xA550, 0x0701, w[0], w[1], w[2], w[3], w[4], w[5], w[6]});
    };
    CHECK(row({0xFF01, 0xFF01, 0xFF7D, 0xFF0C, 3715, 0xFF04, 65411}) == 0); // only low bytes count
    CHECK(row({1, 1, 255, 2, 0, 0, 1}) == 0);
    CHECK(row({1, 1, 0, 12, 0, 4, 1}) == 2);
    CHECK(row({1, 1, 126, 12, 0, 4, 1}) == 2);
    CHECK(row({1, 3, 2, 12, 0, 4, 1}) == 2);
    CHECK(row({1, 0, 1, 12, 0, 4, 1}) == 3);
    CHECK(row({1, 4, 1, 12, 0, 4, 1}) == 3);
    CHECK(row({0, 1, 1, 12, 0, 4, 1}) == 3);
    CHECK(row({1, 1, 1, 0, 0, 0, 1}) == 4);
    CHECK(row({1, 1, 1, 12, 0, 2, 1}) == 4);
    CHECK(row({1, 2, 1, 12, 0, 3, 1}) == 4);
    CHECK(row({1, 1, 2, 12, 3839, 4, 1}) == 5);
    CHECK(row({1, 1, 1, 13, 4000, 4, 1}) == 5);
    CHECK(row({1, 1, 1, 2, 1912, 0, 1}) == 5);
    CHECK(row({1, 1, 1, 12, 0, 4, 0}) == 5);
    CHECK(row({1, 1, 2, 12, 0, 4, 65535}) == 5);
    CHECK(row({1, 1, 1, 2, 0, 4, 1}) == 6);
    CHECK(row({1, 1, 1, 12, 0, 0, 1}) == 6);
    CHECK(refusal_of("m-bus", {0xA550, 0x0701, 1, 1, 1, 12, 0, 4, 1}, "ports: {1: {device: a}}") == 7);
    CHECK(refusal_of("m-bus", {0xA551, 0x0701, 1, 1, 1, 12, 0, 4, 1}) == 8);
    CHECK(refusal_of("m-bus", {0xA550, 0x0601, 1, 1, 1, 12, 0, 4, 1}) == 8);
    CHECK(refusal_of("m-bus", {0xA550, 0x0700}) == 8);
}

TEST_CASE("MD0: a bad table gives the manual's result code, and sends nothing") {
    const auto table = [](std::initializer_list<std::uint32_t> words) { return refusal_of("clink-md0", words); };
    CHECK(table({1, 1, 1, 64, 13, 4032, 12, 3776}) == 0);
    CHECK(table({0}) == 2);
    CHECK(table({1, 1, 1, 0, 12, 0, 12, 0}) == 2);
    CHECK(table({1, 1, 1, 65, 2, 0, 2, 0}) == 2);
    CHECK(table({1, 1, 3, 1, 12, 0, 12, 0}) == 3);
    CHECK(table({1, 1, 1, 1, 14, 0, 12, 0}) == 4);
    CHECK(table({1, 1, 1, 1, 12, 0, 14, 0}) == 4);
    CHECK(table({1, 1, 1, 1, 8, 4, 12, 0}) == 5);
    CHECK(table({1, 1, 1, 1, 12, 0, 11, 200}) == 5);
    CHECK(table({1, 1, 1, 2, 8, 1896, 12, 0}) == 5);
    CHECK(table({1, 1, 1, 1, 5, 0, 6, 0}) == 6);
}

TEST_CASE("M-BUS: a table that runs off the end of its area is invalid") {
    Bench bench{"instructions: [{type: m-bus, port: 1, sr: R3831, wr: D0}]\nmemory: {R3831: [A550H, 0702H, 1, 1, 1, "
                "12, 0, 4, 1]}"};
    bench.advance(1min);
    CHECK(bench.result("D0") == 8);
    CHECK(bench.sent(1).empty());
    CHECK(bench.count_logged("result 8") == 1);
}

TEST_CASE("M-BUS: a write of 125 registers goes as two requests") {
    Bench bench{one_row("m-bus", "station: 1, write: 400001, from: R0, count: 125") + "memory: {R121: [1, 2, 3, 4]}"};
    bench.pulse("M1");
    CHECK(bench.sent(2) == rtu("01 10 0000 007A F4" + repeated("0000", 121) + "0001"));
    bench.receive(2, rtu("01 10 0000 007A"));
    CHECK(bench.await(2) == rtu("01 10 007A 0003 06 0002 0003 0004"));
    CHECK_FALSE(bench.on("M1962"));
    bench.receive(2, rtu("01 10 007A 0003"));
    CHECK(bench.on("M1962"));
    CHECK(bench.result("D0") == 0);
}

TEST_CASE_FIXTURE(PollerBench, "master: silence gives result A, timed from the request's last byte") {
    Bench bench{two_rows};
    CHECK(bench.sent(2) == q0);
    bench.advance(508ms); // the request takes 8.3 ms
    CHECK(bench.result("D0") == 0);
    bench.advance(1ms);
    CHECK(bench.get("D0") == 0x0A00);
}

TEST_CASE("master: an exception, an error digit, a corrupt reply and a misfit give result B, and store nothing") {
    const auto check = [](const std::string& yaml, const Frame& reply, const std::string& words) {
        Bench bench{yaml};
        bench.pulse("M1");
        bench.receive(2, reply);
        bench.advance(2s);
        CHECK(bench.result("D0") == 0xB);
        CHECK(bench.get("R0") == 0);
        CHECK(describe(bench.cpu().port(2).channel().stations[1].last_fault).substr(0, words.size()) == words);
    };
    const auto m_bus = one_row("m-bus", "station: 1, read: 400001, into: R0");
    check(m_bus, rtu("01 83 02"), "exception 02, illegal");
    check(m_bus, hex("01 03 02 002A 399C"), "the reply is cut short or has a wrong checksum");
    check(m_bus, hex("01 03 02 00"), "the reply is cut short");
    check(m_bus, rtu("01 03 04 002A 002A"), "the reply does not fit");
    check(m_bus, rtu("01 04 02 002A"), "the reply does not fit");
    check(one_row("m-bus", "station: 1, write_single: 400001, from: R0"), rtu("01 06 0000 0001"),
          "the reply does not fit");
    const auto md0 = one_row("clink-md0", "station: 1, read: R0, into: R0");
    check(md0, fatek_frame("0146A"), "error A, address out of range");
    check(md0, fatek_frame("01460002G"), "the reply does not fit");
    check(md0,
          text("\x02"
               "01460002A00\x03"),
          "the reply is cut short or has a wrong checksum");
}

TEST_CASE_FIXTURE(PollerBench, "master: rows run back to back, with only the frame gap between them") {
    Bench bench{two_rows};
    for (const auto& [request, reply] : {std::pair{q0, a0}, {q100, a100}, {q0, a0}}) {
        CHECK(bench.sent(2) == request);
        bench.advance(20ms);
        bench.receive(2, reply);
        bench.advance(4010us);
        CHECK(bench.sent(2).empty());
        bench.advance(1us);
    }
    CHECK(bench.get("DR0") == 0x0063002A);
}

TEST_CASE("master: a line that never falls quiet gives result B, and is not talked over") {
    Bench bench{one_row("m-bus", "station: 1, read: 400001, into: R0")};
    bench.receive(2, hex("55"));
    bench.pulse("M1");
    for (int i = 0; i < 1200; ++i) {
        bench.advance(1ms);
        bench.receive(2, hex("55"));
    }
    CHECK(bench.result("D0") == 0xB);
    CHECK(bench.sent(2).empty());
}

TEST_CASE("master: without its device a port gives result A") {
    Bench bench{one_row("m-bus", "station: 0, write_single: 400002, from: R0")};
    bench.cpu().set_online(2, false);
    bench.pulse("M1");
    bench.advance(1s);
    CHECK(bench.result("D0") == 0xA);
    CHECK(bench.sent(2).empty());
}

TEST_CASE("master: `every` starts a pass each period, without drift") {
    Bus bus{2};
    auto& master = bus.add(R"(
        instructions:
          - type: clink-md0
            port: 2
            every: 200ms
            table: [{station: 2, read: R0, into: R0}, {station: 0, write: D0, from: R0}]
    )");
    bus.add("station: 2\nmemory: {R0: 5}");
    auto& listener = bus.add("station: 3");
    bus.advance(100s - 1ms);
    CHECK(master.cpu().instructions().front().results().transactions() == 2 * 500);
    CHECK(listener.get("D0") == 5);
}

TEST_CASE("master: a long scan before the request is not taken out of the time-out") {
    Bench bench{one_row("m-bus", "station: 1, read: 400001, into: R0")};
    bench.transmit_lag = 40ms;
    bench.pulse("M1");
    bench.advance(545ms);
    bench.receive(2, rtu("01 03 02 002A"));
    CHECK(bench.get("R0") == 42);
}

TEST_CASE("master: a late reply from a station with our own number is not served as a request") {
    Bench plc{one_row("clink-md0", "station: 1, read: R0, into: R0")};
    plc.pulse("M1");
    plc.advance(550ms);
    plc.sent(2);
    CHECK(plc.ask(2, fatek_frame("01460002A")).empty());
    CHECK(plc.ask(2, fatek_frame("014601R00001")) == fatek_frame("014600000"));

    Bench meter{one_row("m-bus", "station: 1, write_single: 400002, from: R0") + "memory: {R0: 7, R4047: 5504H}"};
    meter.pulse("M1");
    meter.advance(550ms);
    CHECK(meter.ask(2, meter.sent(2)).empty());
    CHECK(meter.get("R1") == 0);
}

TEST_CASE("master: a row that is always refused is logged once, though its station has good rows") {
    Bus bus{2};
    auto& master = bus.add(two_rows);
    auto& meter = bus.add("memory: {R4047: 5504H, R3968: A55AH, R3978: [0, 0, 1]}");
    bus.advance(2min);
    CHECK(master.count_logged("row 1: result B, exception 02") == 1);
    meter.set("R3968", 0);
    bus.advance(1s);
    CHECK(master.count_logged("row 1: it works again") == 1);
    CHECK(master.count_logged("station 1") == 0);
}

TEST_CASE("M-BUS: A/R may be a contact, which counts when a transaction starts") {
    Bench bench{"instructions: [{type: m-bus, port: 2, ascii: M5, table: [{station: 1, read: 400001, into: R0}]}]"};
    CHECK(bench.sent(2) == rtu("01 03 0000 0001"));
    bench.set("M5", 1);
    bench.receive(2, rtu("01 03 02 002A"));
    CHECK(bench.get("R0") == 42);
    CHECK(bench.await(2) == ascii("01 03 0000 0001"));
    bench.receive(2, ascii("01 03 02 0063"));
    CHECK(bench.get("R0") == 99);
}

TEST_CASE("M-BUS: stations 248 to 255 can be polled") {
    for (const unsigned station : {248U, 254U, 255U}) {
        Bench bench{fmt::format(
            "instructions: [{{type: m-bus, port: 2, table: [{{station: {}, read: 400001, into: R0}}]}}]", station)};
        CHECK(bench.sent(2) == rtu(fmt::format("{:02X} 03 0000 0001", station)));
        bench.receive(2, hex("FF") + rtu(fmt::format("{:02X} 03 02 002A", station)));
        CHECK(bench.get("R0") == 42);
    }
}

TEST_CASE("M-BUS: the manual's example of result 6 gives it") {
    for (const auto* const type : {"12", "13"}) {
        Bench bench{fmt::format("instructions: [{{type: m-bus, port: 2, sr: R0, wr: D0}}]\n"
                                "memory: {{R0: [A550H, 0701H, 5, 1, 1, 2, 0, {}, 1]}}",
                                type)};
        bench.advance(20ms);
        CHECK(bench.result("D0") == 6);
    }
}

} // namespace fbsgw::test
