#include "ladder/interpreter.hpp"
#include "support/bench.hpp"
#include "support/temporary_file.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::ladder_in_cpu {
namespace {

class Plc {
public:
    explicit Plc(std::string_view listing, const std::string& yaml = {}) : file_{listing}, bench{with_ladder(yaml)} {}

    void reload(std::string_view listing, const std::string& yaml = {}) {
        file_.write(listing);
        bench.reload(with_ladder(yaml));
    }

private:
    [[nodiscard]] std::string with_ladder(const std::string& yaml) const {
        return "ladder: " + file_.path() + '\n' + yaml;
    }

    TemporaryFile file_;

public:
    Bench bench;
};

constexpr const char* cycling = "ORG M1 / AND M1962 / LD M2 / LD M3 / FUN 150P Pt: 2 SR: R5000 WR: D0\n"
                                "FO 0 / OUT M10 / FO 1 / OUT M11 / FO 2 / OUT M12\n"
                                "ORG TU M11 / FUN 8D S: D0 D: D1000\n"
                                "ORG TU M12 / FUN 15 D: D1002\n";

constexpr const char* two_rows = "tables: [{sr: R5000, type: m-bus, table: [{station: 1, read: 400001, into: R100, ok: "
                                 "M200}, {station: 2, read: 400001, into: R101}]}]\n";

void stop_and_run(Bench& bench) {
    bench.cpu().set_running(false);
    bench.cpu().set_running(true);
}

} // namespace

TEST_CASE("ladder: a scan follows each write, and timers count real time between slow scans") {
    Plc plc{"ORG X0 / OUT Y0 / T50 PV: 15 / ORG T50 / OUT Y1 / ORG TU X1 / FUN 15 D: R0", "scan_time: 1min"};
    auto& bench = plc.bench;
    bench.pulse("X1");
    bench.pulse("X1");
    CHECK(bench.get("R0") == 2);
    bench.set("X0", 1);
    CHECK(bench.on("Y0"));
    bench.advance(1499ms);
    CHECK_FALSE(bench.on("Y1"));
    bench.advance(1ms);
    CHECK(bench.on("Y1"));
}

TEST_CASE("ladder: it runs at least once in each scan_time") {
    Plc plc{"ORG SHORT / FUN 15 D: R0", "scan_time: 20ms"};
    const auto before = plc.bench.get("R0");
    plc.bench.advance(1s);
    CHECK(plc.bench.get("R0") - before == 50);
}

TEST_CASE("ladder: the program and the file's instructions follow it in the same scan") {
    const TemporaryFile file{"ORG TU X0 / OUT M0"};
    Bench bench{"ladder: " + file.path() + "\ninstructions: [{type: clink-md1, port: 1, en: M1, text: hi}]",
                [](RegisterFile& memory) { memory.set_relay(M(1), memory.relay(M(0))); }};
    bench.set("X0", 1);
    CHECK(bench.await(1) == text("hi"));
}

TEST_CASE("ladder: FUN150 cycles through the ready relay, and the rungs see each result") {
    Plc plc{cycling, two_rows};
    auto& bench = plc.bench;
    CHECK(bench.await(2).empty());
    bench.set("M1", 1);
    CHECK(bench.await(2) == rtu("01 03 0000 0001"));
    CHECK(bench.on("M10"));
    bench.receive(2, rtu("01 03 02 002A"));
    CHECK((bench.get("R100") == 42 && bench.on("M200") && bench.get("D1002") == 1));
    CHECK(bench.await(2, 5ms) == rtu("02 03 0000 0001"));
    bench.set("M2", 1);
    CHECK(bench.await(2) == ascii("01 03 0000 0001"));
    CHECK((bench.get("D1000") == 0x0A01 && bench.get("D1001") == 0x0203));
    bench.set("M3", 1);
    CHECK_FALSE(bench.on("M10"));
    CHECK(bench.await(2).empty());
    CHECK(bench.cpu().instructions().front().name() == "N0000 M-BUS");
}

TEST_CASE("ladder: a network above FUN150 sees its outputs without waiting for scan_time") {
    Plc plc{"ORG M12 / OUT Y0 / ORG M1 / LD OPEN / LD OPEN / FUN 150P Pt: 2 SR: R5000 WR: D0 / FO 2 / OUT M12",
            std::string{two_rows} + "scan_time: 1min"};
    plc.bench.set("M1", 1);
    plc.bench.await(2);
    plc.bench.receive(2, rtu("01 03 02 002A"));
    CHECK(plc.bench.on("Y0"));
}

TEST_CASE("ladder: FUN150 takes turns on its port with the file's instructions") {
    Plc plc{cycling, std::string{two_rows} + "memory: {M1: on}\ninstructions: [{type: m-bus, port: 2, table: "
                                             "[{station: 3, read: 400001, into: R102}]}]"};
    std::string order;
    for (int i = 0; i < 6; ++i) {
        const auto station = std::to_string(plc.bench.await(2).bytes.at(0));
        order += station;
        plc.bench.receive(2, rtu("0" + station + " 03 02 0001"));
    }
    CHECK(order == "313231");
}

TEST_CASE("ladder: D4044, written in the first scan, makes that scan's edge run FUN151 without end") {
    Plc plc{"ORG M1924 / FUN 8 S: 561EH D: D4044 / ORG SHORT / LD M2 / LD OPEN / FUN 151P Pt: 1 MD: 1 SR: R0 WR: R100",
            "tables: [{sr: R0, type: clink-md1, text: x}]"};
    plc.bench.advance(100ms);
    CHECK(plc.bench.sent(1).size() > 20);
    plc.bench.set("M2", 1);
    plc.bench.advance(100ms);
    CHECK(plc.bench.sent(1).size() <= 1);
}

TEST_CASE("ladder: a transaction ends although the scan skips its FUN150") {
    Plc plc{std::string{"ORG M5 / END\n"} + cycling, two_rows};
    auto& bench = plc.bench;
    bench.set("M1", 1);
    bench.await(2);
    bench.set("M5", 1);
    bench.receive(2, rtu("01 03 02 002A"));
    CHECK(bench.await(2).empty());
    CHECK((bench.get("R100") == 42 && bench.on("M1962")));
    bench.set("M5", 0);
    CHECK(bench.await(2) == rtu("02 03 0000 0001"));
}

TEST_CASE("ladder: a fault stops the CPU and names the network; the slaves answer; a corrected program runs") {
    Plc plc{"ORG SHORT / OUT Y0\nFUN 70 N: 2\nORG X0 / FUN 66 LBL: OUT\nFUN 71\nFUN 65 S: OUT"};
    auto& bench = plc.bench;
    CHECK(bench.get("R4139") == 1);
    bench.set("X0", 1);
    CHECK((!bench.cpu().state().running && bench.cpu().state().watchdog));
    CHECK(bench.cpu().program_error().find(":2: network N0001: ") != std::string::npos);
    CHECK(bench.count_logged("the ladder failed: ") == 1);
    CHECK((bench.on("M1933") && bench.get("R4139") == 0x200 && bench.get("R4049") == 7));
    CHECK(bench.ask(1, fatek_frame("014401Y0000")) == fatek_frame("014401"));
    plc.reload("ORG X0 / OUT Y1");
    CHECK((bench.cpu().state().running && bench.on("Y1") && bench.cpu().program_error().empty()));
    CHECK((!bench.on("M1933") && bench.get("R4139") == 1 && bench.get("R4049") == 0));
    bench.set("M1912", 1);
    CHECK(bench.get("R4139") == 0x80);
}

TEST_CASE("ladder: a STOP that follows a fault holds through the reload of a corrected program") {
    Plc plc{"FUN 70 N: 2\nORG X0 / FUN 66 LBL: OUT\nFUN 71\nFUN 65 S: OUT"};
    auto& bench = plc.bench;
    bench.set("X0", 1);
    REQUIRE(bench.cpu().state().watchdog);
    SUBCASE("from the operator") {
        bench.cpu().set_running(false);
    }
    SUBCASE("from a FATEK master") {
        CHECK(bench.ask(1, fatek_frame("01410")) == fatek_frame("01410"));
    }
    plc.reload("ORG SHORT / OUT Y1");
    CHECK((!bench.cpu().state().running && !bench.on("Y1")));
    bench.cpu().set_running(true);
    CHECK(bench.on("Y1"));
}

TEST_CASE("ladder: the change to RUN clears what is not retentive, and gives a first scan") {
    Plc plc{"ORG M1924 / FUN 15 D: D0 / ORG X0 / OR Y1 / OUT L Y1 / ORG X0 / OR Y2 / OUT Y2", "memory: {R3001: 7}"};
    auto& bench = plc.bench;
    bench.pulse("X0");
    for (const auto* const name : {"X5", "M0", "M800", "S0", "S500", "R0", "R3000", "R3001", "RT0", "RC0", "RC140"}) {
        bench.set(name, 1);
    }
    stop_and_run(bench);
    for (const auto* const name : {"X5", "Y1", "M800", "S500", "R0", "RC0"}) {
        CHECK_MESSAGE(bench.get(name) == 1, name);
    }
    for (const auto* const name : {"Y2", "M0", "S0", "R3000", "RT0", "RC140"}) {
        CHECK_MESSAGE(bench.get(name) == 0, name);
    }
    CHECK((bench.get("R3001") == 7 && bench.get("D0") == 2 && bench.get("R4057") == 1));

    Bench without_ladder;
    without_ladder.set("M0", 1);
    stop_and_run(without_ladder);
    CHECK((without_ladder.on("M0") && without_ladder.get("R4139") == 0));
}

TEST_CASE("ladder: M1914-M1917 each clear their part, but no table, ROR, disabled relay or tag") {
    const std::array<const char*, 4> names{"M0", "M800", "R3000", "R0"};
    for (unsigned relay = 0; relay < names.size(); ++relay) {
        Plc plc{"ORG X0 / OUT Y0",
                std::string{two_rows} +
                    "ror: R6000-R6001\nmemory: {M0: on, M1: on, M800: on, R3000: 1, R0: 1, R6000: 1}\n"
                    "devices: [{name: a, port: 3, station: 1, tags: [{name: b, address: 400001, into: R3001, fallback: "
                    "1}]}]"};
        auto& bench = plc.bench;
        REQUIRE(bench.ask(1, fatek_frame("01421M0001")) == fatek_frame("01420"));
        bench.pulse("M" + std::to_string(1914 + relay));
        for (unsigned i = 0; i < names.size(); ++i) {
            CHECK(bench.get(names[i]) == (i == relay ? 0 : 1));
        }
        CHECK((bench.get("R5000") == 0xA550 && bench.get("R6000") == 1 && bench.on("M1") && bench.get("R3001") == 1));
    }
}

TEST_CASE("ladder: M1912 stops the CPU with every output off, until RUN") {
    Plc plc{"ORG SHORT / OUT Y0 / ORG TU X0 / SET M1912"};
    auto& bench = plc.bench;
    bench.pulse("X0");
    CHECK((!bench.cpu().state().running && !bench.cpu().state().watchdog && !bench.on("Y0")));
    plc.reload("ORG SHORT / OUT Y0");
    CHECK_FALSE(bench.cpu().state().running);
    bench.cpu().set_running(true);
    CHECK((bench.on("Y0") && !bench.on("M1912")));
}

TEST_CASE("ladder: a port's relay is on for one scan after its slave has answered") {
    Plc plc{"ORG M1972 / FUN 15 D: R0 / ORG M1971 / FUN 15 D: R1"};
    plc.bench.ask(2, fatek_frame("014401Y0000"));
    plc.bench.ask(2, fatek_frame("024401Y0000"));
    CHECK((plc.bench.get("R0") == 1 && plc.bench.get("R1") == 0));
}

TEST_CASE("ladder: a reload swaps the program, and keeps the memory, a timer and a transaction") {
    const std::string first =
        "ORG M1924 / FUN 15 D: R0 / ORG TU M1 / FUN 15 D: R1 / ORG M1 / T0 PV: 30 / ORG T0 / OUT Y0\n";
    Plc plc{first + cycling, two_rows};
    auto& bench = plc.bench;
    bench.set("M1", 1);
    bench.set("R3000", 5);
    bench.advance(200ms);
    CHECK(bench.sent(2) == rtu("01 03 0000 0001"));
    const auto version = bench.cpu().ladder().version();
    plc.reload(first + cycling, two_rows);
    CHECK(bench.cpu().ladder().version() == version);

    plc.reload("ORG SHORT / OUT Y5\n" + first + cycling, two_rows);
    CHECK(bench.cpu().ladder().version() == version + 1);
    CHECK((bench.on("Y5") && bench.get("R0") == 1 && bench.get("R1") == 1 && bench.get("R3000") == 5));
    bench.receive(2, rtu("01 03 02 002A"));
    CHECK(bench.get("R100") == 42);
    bench.advance(100ms);
    CHECK(bench.on("Y0"));
    CHECK(bench.sent(2) == rtu("02 03 0000 0001"));
    CHECK(bench.cpu().instructions().front().name() == "N0005 M-BUS");

    bench.reload("");
    CHECK((bench.cpu().ladder().interpreter() == nullptr && bench.cpu().instructions().empty()));
    CHECK(bench.cpu().deadline() > bench.now() + 1s);
}

TEST_CASE("ladder: ROR that a reload adds or removes counts at once, for the same program") {
    constexpr const char* listing = "ORG TU X0 / FUN 15 D: R6000 / FUN 107 Rs: R6000 Td: R6001 L: 2";
    Plc plc{listing};
    plc.bench.pulse("X0");
    plc.reload(listing, "ror: R6000-R6001");
    plc.bench.pulse("X0");
    CHECK(plc.bench.get("R6000") == 1);
    plc.reload(listing, "ror: R6001");
    plc.bench.pulse("X0");
    CHECK((plc.bench.get("R6000") == 2 && plc.bench.get("R6001") == 1 && plc.bench.get("R6002") == 2));
}

TEST_CASE("ladder: it reads and writes a device's tags through `into`, and the change to RUN writes nothing") {
    Plc plc{"ORG TU X0 / FUN 15 D: R3000", "devices: [{name: a, port: 1, station: 1, tags: [{name: b, address: 400001, "
                                           "into: R3000, writable: true, every: 1h}]}]"};
    auto& bench = plc.bench;
    CHECK(bench.await(1) == rtu("01 03 0000 0001"));
    bench.receive(1, rtu("01 03 02 0007"));
    stop_and_run(bench);
    CHECK(bench.await(1).empty());
    bench.pulse("X0");
    CHECK(bench.await(1) == rtu("01 06 0000 0008"));
}

TEST_CASE("ladder: cycling goes on with a table that a reload has changed") {
    Plc plc{cycling, std::string{two_rows} + "memory: {M1: on}"};
    plc.bench.await(2);
    plc.reload(cycling, "tables: [{sr: R5000, type: m-bus, table: [{station: 7, read: 400001, into: R100}]}]");
    for (int i = 0; i < 2; ++i) {
        CHECK(plc.bench.await(2) == rtu("07 03 0000 0001"));
        plc.bench.receive(2, rtu("07 03 02 0001"));
    }
}

TEST_CASE("ladder: one that a reload adds gets its first scan, and clears nothing") {
    const TemporaryFile file{"ORG M1924 / FUN 15 D: R3000"};
    Bench bench;
    bench.set("R3000", 5);
    bench.reload("ladder: " + file.path());
    bench.advance(1s);
    CHECK(bench.get("R3000") == 6);
}

} // namespace fbsgw::test::ladder_in_cpu
