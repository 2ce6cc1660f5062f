// Retries, back-off, and the pause that holds between all transactions.
#include "support/bus.hpp"
#include "support/protocols.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test {
namespace {

const link::Station& station_of(const Bench& master, unsigned number) {
    return master.cpu().port(2).channel().stations[number];
}

std::string twenty_rows_of_station_2(const TestedProtocol& tested) {
    std::string rows;
    for (unsigned row = 0; row < 20; ++row) {
        rows += tested.read_row(2, row, fmt::format("into: R{0}, ok: M{0}", 8 + row));
    }
    return rows;
}

} // namespace

FOR_EACH_PROTOCOL("retries: none by default, and otherwise as many as the port says") {
    const auto rows = tested.read_row(1, 0, "into: R0") + tested.read_row(2, 0, "into: R1");
    for (const unsigned retries : {0U, 2U}) {
        Bench master{tested.master(rows, retries == 0 ? "" : "retries: 2")};
        for (unsigned sent = 0; sent <= retries; ++sent) {
            CHECK(master.await(2) == tested.read(1, 0));
            CHECK(master.result("D100") == 0);
        }
        CHECK(master.await(2) == tested.read(2, 0));
        CHECK(master.result("D100") == 0xA);
        CHECK(station_of(master, 1).retries == retries);
    }
}

FOR_EACH_PROTOCOL("retries: when a slow station answers both tries, the second reply is not the next row's") {
    Bench master{tested.master(tested.read_row(1, 0, "into: R0") + tested.read_row(1, 100, "into: R1"), "retries: 1")};
    constexpr auto latency = 800ms;
    const auto first = master.now();
    master.sent(2);
    CHECK(master.await(2) == tested.read(1, 0));
    for (const auto asked : {first, master.now()}) {
        master.advance_to(asked + latency);
        CHECK(master.sent(2).empty());
        master.receive(2, tested.value(1, 42));
    }
    CHECK(master.await(2) == tested.read(1, 100));
    CHECK(master.get("DR0") == 42);
}

FOR_EACH_PROTOCOL("back-off: a silent station is probed after 1, 2, 4 and 8 s, and then every 10 s") {
    Bench master{tested.master(twenty_rows_of_station_2(tested), "retries: 0")};
    for (int miss = 0; miss < 3; ++miss) {
        master.await(2);
    }
    const auto scans = master.cpu().scans();
    for (const auto period : {1s, 2s, 4s, 8s, 10s, 10s}) {
        const auto last = master.now();
        CHECK_FALSE(master.await(2, 20s).empty());
        CHECK(std::chrono::floor<std::chrono::seconds>(master.now() - last - 500ms) == period);
    }
    CHECK(master.cpu().scans() - scans < 100); // it sleeps in between
}

FOR_EACH_PROTOCOL("back-off: a dead station with 20 rows leaves the line to the others") {
    Bus bus{2};
    auto& master =
        bus.add(tested.master(tested.read_row(1, 0, "into: R0") + twenty_rows_of_station_2(tested), "retries: 1"));
    bus.add(tested.slave(1));
    auto& dying = bus.add(tested.slave(2));
    bus.advance(2s);
    CHECK(master.get("DWM8") == 0xFFFFF);
    bus.set_plugged(dying, false);
    bus.advance(4800ms);
    CHECK(master.get("DWM8") == 0);
    bus.advance(30s);
    const auto before = std::array{station_of(master, 1), station_of(master, 2)};
    bus.advance(105s);
    CHECK(station_of(master, 1).successes - before[0].successes > 2500);
    CHECK(station_of(master, 2).timeouts - before[1].timeouts == 10);
    CHECK(station_of(master, 2).retries == before[1].retries);
    bus.set_plugged(dying, true);
    bus.advance(12s);
    CHECK(master.get("DWM8") == 0xFFFFF);
}

TEST_CASE("back-off: it is kept by port and station, whatever the number of tables") {
    const auto table = [](unsigned port) {
        return fmt::format("{{type: m-bus, port: {}, table: [{{station: 2, read: 400001, into: R0}}]}},", port);
    };
    Bench master{"instructions: [" + repeated(table(2), 10) + table(3) + "]"};
    master.advance(1min);
    const auto before = station_of(master, 2).timeouts;
    master.advance(105s);
    CHECK(station_of(master, 2).timeouts - before == 10);
    CHECK(master.cpu().port(3).channel().stations[2].timeouts == station_of(master, 2).timeouts);
}

TEST_CASE("back-off: rows that a station ignores do not shut out one that it answers") {
    const auto tested = tested_protocols().front();
    Bench master{tested.master(repeated(tested.read_row(1, 7, "into: R0"), 4) + tested.read_row(1, 0, "into: R1"))};
    for (int request = 0; request < 10; ++request) {
        if (master.await(2, 20s) == tested.read(1, 0)) {
            master.receive(2, tested.value(1, 42));
        }
    }
    CHECK(master.get("R1") == 42);
}

TEST_CASE("a row that is always ignored is logged once, though its station answers the others") {
    const auto tested = tested_protocols().front();
    Bench master{tested.master(tested.read_row(1, 7, "into: R0") + tested.read_row(1, 0, "into: R1"))};
    for (int request = 0; request < 20; ++request) {
        if (master.await(2) == tested.read(1, 0)) {
            master.receive(2, tested.value(1, 42));
        }
    }
    CHECK(master.count_logged("row 0: result A") == 1);
}

TEST_CASE("back-off: an instruction with EN asks at every edge, as on the PLC") {
    const auto tested = tested_protocols().front();
    Bench master{tested.master(tested.read_row(1, 0, "into: R0"), "", "en: M1962")};
    master.advance(61s);
    CHECK(station_of(master, 1).timeouts == 100);
}

TEST_CASE("back-off: a device that returns is polled at once") {
    const auto tested = tested_protocols().front();
    Bench master{tested.master(tested.read_row(1, 0, "into: R0"))};
    master.advance(1min);
    master.cpu().set_online(2, false);
    master.advance(15s);
    master.cpu().set_online(2, true);
    master.sent(2);
    CHECK(master.await(2, 1s) == tested.read(1, 0));
}

TEST_CASE("back-off: the high-speed link has it too, with or without a row of its own") {
    for (const std::string own : {"", "{station: 1, share: R0},"}) {
        Bench master{"instructions: [{type: clink-md3, port: 2, table: [" + own + "{station: 2, share: D5, ok: M0}]}]"};
        master.advance(20s);
        CHECK(station_of(master, 2).timeouts == 7);
        master.sent(2);
        for (Frame sent; sent != rtu("B1 02 80 0005");) {
            sent = master.await(2, 11s);
            REQUIRE(master.now() < bench_epoch + 30s);
        }
        master.receive(2, rtu("B2 02 80 0005 002A"));
        CHECK(master.on("M0"));
    }
}

TEST_CASE("tx_delay is kept after replies, before retries, and between instructions of any mode") {
    Bench master{R"(
        ports: {2: {device: a, line: 115200 8N1, timeout: 10ms, tx_delay: 300ms, retries: 1}}
        instructions:
          - {type: m-bus, port: 2, table: [{station: 1, read: 400001, into: R0}, {station: 0, write: 400001, from: R0}]}
          - {type: clink-md0, port: 2, table: [{station: 2, read: R0, into: R1}]}
          - {type: clink-md1, port: 2, text: hello}
    )"};
    master.sent(2);
    for (int request = 0; request < 20; ++request) {
        master.receive(2, rtu("01 03 02 002A"));
        const auto last = master.now();
        REQUIRE_FALSE(master.await(2).empty());
        CHECK(master.now() - last >= 300ms);
    }
    CHECK(station_of(master, 1).successes != 0);
    CHECK(station_of(master, 2).retries != 0);
}

} // namespace fbsgw::test
