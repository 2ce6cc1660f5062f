// CLINK MD3, as master and as slave.
#include "support/bus.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace fbsgw::test {
namespace {

constexpr const char* master_of_two = R"(
instructions:
  - type: clink-md3
    port: 2
    sr: R5000
    wr: D100
    en: M1
    pau: M2
    abt: M3
    act: M10
    err: M11
    dn: M12
    table: [{station: 1, share: R1000, count: 2}, {station: 2, share: D5, ok: M20}]
memory: {R1000: [1234H, 5678H]}
)";

struct LinkBench {
    Bench bench{master_of_two};
    Frame own_data = rtu("B2 01 01 03E8 1234 5678");
    Frame poll = rtu("B1 02 80 0005");
    Frame answer = rtu("B2 02 80 0005 002A");

    void start_and_await_poll() {
        bench.pulse("M1");
        REQUIRE(bench.await(2) == own_data);
        REQUIRE(bench.await(2) == poll);
    }
};

std::string slave(unsigned station) {
    return fmt::format("station: {}\nmemory: {{M1958: on}}", station);
}

// The manual's third example: station n's block lies at R1000 + 32 (n - 1).
class Plant {
public:
    static constexpr unsigned size = 20;

    Plant() {
        std::string table = "instructions:\n- type: clink-md3\n  port: 2\n  en: M1\n  table:\n";
        for (unsigned n = 1; n <= size; ++n) {
            table +=
                fmt::format("  - {{station: {}, share: {}, count: 32, ok: M{}}}\n", n, to_string(block(n)), 100 + n);
        }
        for (unsigned n = 1; n <= size; ++n) {
            stations_.push_back(&bus.add(n == 1 ? table : slave(n)));
        }
        at(1).set("M1", 1);
    }

    Bus bus{2};

    Bench& at(unsigned station) { return *stations_[station - 1]; }

    void produce(unsigned batch) {
        for (unsigned n = 1; n <= size; ++n) {
            std::array<std::uint32_t, 32> values{};
            for (unsigned i = 0; i < values.size(); ++i) {
                values[i] = value(batch, n, i);
            }
            at(n).cpu().write(block(n), values);
        }
    }

    // How many stations' blocks `reader` holds, whole, from this batch.
    unsigned blocks_at(unsigned reader, unsigned batch) {
        unsigned whole = 0;
        for (unsigned n = 1; n <= size; ++n) {
            unsigned same = 0;
            for (unsigned i = 0; i < 32; ++i) {
                same += at(reader).cpu().memory().word(block(n) + i) == value(batch, n, i) ? 1U : 0U;
            }
            whole += same / 32;
        }
        return whole;
    }

private:
    static Element block(unsigned station) { return R(1000 + 32 * (station - 1)); }
    static unsigned value(unsigned batch, unsigned station, unsigned index) {
        return batch * 10000 + station * 100 + index;
    }

    std::vector<Bench*> stations_;
};

} // namespace

TEST_CASE_FIXTURE(LinkBench, "MD3: the master sends its own rows, polls the others, and cycles at R4161's speed") {
    start_and_await_poll();
    CHECK(bench.line(2) == "153600 8E1");
    bench.receive(2, answer);
    CHECK(bench.get("D5") == 42);
    CHECK(bench.on("M20"));
    CHECK(bench.await(2) == own_data);
    CHECK(bench.on("M10"));
    CHECK_FALSE(bench.on("M1962"));
    CHECK_FALSE(bench.on("M1963"));
    CHECK(bench.get("DR4058") == 0);
}

TEST_CASE_FIXTURE(LinkBench, "MD3: with M1967 it goes round once, and needs ABT before it starts again") {
    bench.set("M1967", 1);
    start_and_await_poll();
    bench.receive(2, answer);
    CHECK(bench.on("M1962"));
    CHECK(bench.on("M1963"));
    CHECK_FALSE(bench.on("M10"));
    bench.pulse("M1");
    CHECK(bench.await(2).empty());
    bench.pulse("M3");
    start_and_await_poll();
    CHECK_FALSE(bench.on("M1963"));
}

TEST_CASE_FIXTURE(LinkBench, "MD3: PAU, ABT and STOP leave the link at once, for R4158's line") {
    const std::array<std::function<void()>, 3> ways{[&] { bench.pulse("M2"); }, [&] { bench.pulse("M3"); },
                                                    [&] { bench.cpu().set_running(false); }};
    for (const auto& leave : ways) {
        start_and_await_poll();
        leave();
        CHECK(bench.on("M1962"));
        CHECK(bench.await(2).empty());
        CHECK(bench.line(2) == "9600 8N1");
    }
}

TEST_CASE("MD3: a bad table raises ERR, and the link does not start") {
    const auto result_of = [](std::string_view word, unsigned value) {
        Bench bench{master_of_two};
        bench.set(word, value);
        bench.pulse("M1");
        CHECK(bench.await(2).empty());
        CHECK(bench.get("D104") == 0x2010);
        CHECK(bench.on("M1962"));
        return bench.get("D100");
    };
    CHECK(result_of("R5000", 0) == 0x0200);
    CHECK(result_of("R5010", 33) == 0x0201);
    CHECK(result_of("R5009", 1) == 0x0301);
    CHECK(result_of("R5011", 2) == 0x0401);
    CHECK(result_of("R5012", 4000) == 0x0501);
    CHECK(result_of("R5008", 0) == 0x0501);
    CHECK(result_of("R4055", 0x5502) == 0x0800);
}

TEST_CASE_FIXTURE(LinkBench, "MD3: R4054 lets another station be the master") {
    bench.set("R4054", {0x5502, 0x5502});
    bench.pulse("M1");
    CHECK(bench.await(2) == rtu("B1 01 01 03E8"));
}

TEST_CASE_FIXTURE(LinkBench, "MD3: R4058 and R4059 name the failing station, the cause and the count") {
    using enum link::LineError;
    auto corrupt = answer;
    corrupt.bytes[6] ^= 1U;
    const std::vector<std::tuple<Frame, link::LineError, unsigned>> faults{
        {{}, none, 0x0A01},         {rtu("B2 02 80 0006 002A"), none, 0x0B02},
        {corrupt, framing, 0x0103}, {corrupt, overrun, 0x0204},
        {corrupt, parity, 0x0405},  {corrupt, none, 0x0806},
    };
    start_and_await_poll();
    for (const auto& [reply, error, expected] : faults) {
        bench.set("R4058", 0);
        bench.receive(2, reply, error);
        CHECK(bench.await(2) == own_data);
        CHECK(bench.get("R4058") == 2);
        CHECK(bench.get("R4059") == expected);
        CHECK(bench.await(2) == poll);
    }
    CHECK(bench.get("DD5") == 0);
    CHECK_FALSE(bench.on("M11"));
}

TEST_CASE_FIXTURE(LinkBench, "MD3: R4160 sets the time-out by hand") {
    bench.set("R4160", 0x56C8);
    start_and_await_poll();
    CHECK(bench.await(2, 200ms).empty());
    CHECK(bench.await(2, 1ms) == own_data);
}

TEST_CASE_FIXTURE(LinkBench, "MD3: a slave takes part only with M1958 on and in RUN") {
    Bench station{"station: 2\nmemory: {D5: 42}"};
    CHECK(station.ask(2, poll).empty());
    station.set("M1958", 1);
    CHECK(station.line(2) == "153600 8E1");
    CHECK(station.ask(2, own_data + poll) == answer);
    CHECK(station.get("DR1000") == 0x56781234);
    CHECK(station.ask(2, rtu("B1 03 80 0005")).empty());
    CHECK(station.ask(2, poll + own_data).empty());                // the master has moved on
    CHECK(station.ask(2, rtu("B2 01 01 0EFF 0001 0002")).empty()); // past R3839
    CHECK(station.get("DR3839") == 0);
    station.cpu().set_running(false);
    CHECK(station.line(2) == "9600 8N1");
    CHECK(station.ask(2, fatek_frame("024E")) == fatek_frame("024E"));
}

TEST_CASE("MD3: 20 stations share 32 registers each, while stations die and return") {
    Plant plant;
    plant.produce(1);
    plant.bus.advance(250ms); // a cycle is 20 frames of 71 bytes and 19 of 7, about 120 ms
    for (unsigned n = 1; n <= Plant::size; ++n) {
        CHECK(plant.blocks_at(n, 1) == 20);
    }
    CHECK(plant.at(1).get("R4058") == 0);

    plant.bus.set_plugged(plant.at(7), false);
    plant.bus.set_plugged(plant.at(20), false);
    plant.produce(2);
    plant.bus.advance(1s);
    CHECK(plant.blocks_at(1, 2) == 18);
    CHECK(plant.blocks_at(13, 2) == 18);
    CHECK(plant.blocks_at(13, 1) == 2);
    CHECK((plant.at(1).get("R4058") == 7 || plant.at(1).get("R4058") == 20));
    CHECK(plant.at(1).result("R4059") == 0x0A);
    CHECK_FALSE(plant.at(1).on("M107"));
    CHECK(plant.at(1).on("M108"));

    plant.bus.set_plugged(plant.at(7), true);
    plant.bus.set_plugged(plant.at(20), true);
    plant.bus.advance(500ms);
    plant.at(1).set("R4058", 0);
    plant.bus.advance(500ms);
    for (unsigned n = 1; n <= Plant::size; ++n) {
        CHECK(plant.blocks_at(n, 2) == 20);
    }
    CHECK(plant.at(1).get("R4058") == 0);
    CHECK(plant.bus.collisions() == 0);
}

TEST_CASE("MD3: a cleared R4058 shows a dead station again at once, although that is backed off") {
    for (const std::string own_row : {"", "{station: 1, share: D0},"}) {
        Bench master{"instructions: [{type: clink-md3, port: 2, table: [" + own_row + "{station: 2, share: D5}]}]"};
        master.advance(21s);
        master.set("R4058", {0, 0});
        master.advance(110ms);
        CHECK(master.get("R4058") == 2);
        CHECK(master.get("R4059") == 0x0A01);
    }
}

} // namespace fbsgw::test
