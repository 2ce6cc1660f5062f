// Computed tags in a running CPU.
#include "support/io_rig.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::computed {
namespace {

std::string meters(const std::string& stations) {
    return fmt::format("devices: [{{name: 'meter-{{station}}', port: 2, stations: {}, "
                       "tags: [{{name: power, holding: 0, scale: 0.1}}]}}]\n",
                       stations);
}

std::string total_with(const std::string& keys = {}) {
    return fmt::format("tags: [{{name: total, value: \"sum('meter-*.power')\", {}}}]\n", keys);
}

// All that a reader of the stream learns about one tag.
class Trend {
public:
    Trend(Bench& bench, const std::string& name)
        : reader_{bench.cpu().devices().read_changes({[] {},
                                                      [this, name](const device::TagChange& change) {
                                                          if (change.tag->full_name() == name) {
                                                              note(change);
                                                          }
                                                      }})} {
        reader_->read();
    }

    std::string take() {
        reader_->read();
        return std::exchange(text_, {});
    }

private:
    void note(const device::TagChange& change) {
        const bool is_good = change.quality == device::Quality::good;
        const auto shown = is_good ? in_words(change.tag->setup(), change.raw) : std::string{name_of(change.quality)};
        if (std::exchange(last_, shown) != shown) {
            text_ += shown + ' ';
        }
    }

    std::string last_;
    std::string text_;
    std::unique_ptr<device::ChangeReader> reader_;
};

std::string result_for(const std::string& keys) {
    const Bench bench{"memory: {R0: [7, 0, 65535, 1], M0: 1}\ntags: [{name: x, " + keys +
                      "}, {name: mode, address: R3, states: {0: idle, 1: heat, 2: heat}}]"};
    return DeviceRig::shown(bench, "cpu.x");
}

constexpr const char* two_rows =
    "instructions: [{type: m-bus, port: 2, every: 200ms, table: ["
    "{station: 1, read: 400001, into: R3000}, {station: 2, read: 400001, into: R3001}]}]\n";

TEST_CASE("a total of a table's registers never dips, and has no value while a row fails or in STOP") {
    DeviceRig rig{std::string{two_rows} + "tags: [{name: total, value: R3000 + R3001}]"};
    Trend trend{rig.bench, "cpu.total"};
    rig.stations[1].cells[0] = 10;
    rig.stations[2].cells[0] = 5;
    rig.advance(1s);
    CHECK(trend.take() == "unknown 15 ");
    rig.stations[2].set_plugged(false);
    rig.advance(2s);
    CHECK(trend.take() == "stale ");
    rig.stations[2].set_plugged(true);
    rig.advance(15s);
    CHECK(trend.take() == "15 ");
    rig.bench.cpu().set_running(false);
    rig.advance(1s);
    CHECK(trend.take() == "stale ");
    rig.stations[1].cells[0] = 20;
    rig.stations[2].cells[0] = 1;
    rig.bench.cpu().set_running(true);
    rig.advance(1s);
    CHECK(trend.take() == "21 ");
}

TEST_CASE("a register that two rows fill is as good as the row that has filled it last") {
    DeviceRig rig{"instructions: ["
                  "{type: m-bus, port: 2, en: M0, table: [{station: 1, read: 400001, into: R3000}]},"
                  "{type: m-bus, port: 2, en: M1, table: [{station: 2, read: 400001, into: R3000}]}]\n"
                  "tags: [{name: level, value: R3000 + 0}]"};
    Trend trend{rig.bench, "cpu.level"};
    rig.stations[1].cells[0] = 10;
    rig.stations[2].cells[0] = 11;
    const auto after_pulse = [&](const char* en) {
        rig.bench.set(en, 1);
        rig.advance(2s);
        rig.bench.set(en, 0);
        return trend.take();
    };
    CHECK(after_pulse("M0") == "unknown 10 ");
    rig.stations[1].set_plugged(false);
    CHECK(after_pulse("M0") == "stale ");
    CHECK(after_pulse("M1") == "11 ");
    CHECK(after_pulse("M0").empty());
    rig.stations[2].set_plugged(false);
    CHECK(after_pulse("M1") == "stale ");
}

TEST_CASE("a program that reads a total of a table's registers does not wait for the rows") {
    const TemporaryFile listing{"ORG SHORT / FUN 8 S: R10 D: R20"};
    DeviceRig rig{fmt::format("{}ladder: {}\ntags: [{{name: total, value: R3000 + R3001, type: int16, into: R10}}]",
                              two_rows, listing.path())};
    rig.stations[1].cells[0] = 10;
    rig.stations[2].cells[0] = 5;
    rig.advance(1s);
    CHECK(rig.bench.get("R20") == 15);
}

TEST_CASE("a computed tag holds its result in its type, or is invalid") {
    CHECK(result_for("value: R0 / 2") == "3.5");
    CHECK(result_for("value: R0 * 0.1") == "0.7");
    CHECK(result_for("value: DR2 * DR2 * DR2 * DR2 > 1e20") == "1");
    CHECK(result_for("value: R2 + 0.1 - R2") == "0.1");
    CHECK(result_for("value: \"mean('m*', R0, 'mode', 3)\"") == "3");
    CHECK(result_for("value: R0 > 5 and R0 < 9 and 'near' or nil") == "near");
    CHECK(result_for("value: -R0 / 2, type: int16") == "-4");
    CHECK(result_for("value: R0 / 3, type: int16, scale: 0.1") == "2.3");
    CHECK(result_for("value: R0 / 3, type: float32") == "2.3333333");
    CHECK(result_for("value: '9007199254740992 + R[3]', type: int64") == "9007199254740993");
    CHECK(result_for("value: signed(R2) + DR2") == "131070");
    CHECK(result_for("value: M0 and R0 > 5") == "1");
    CHECK(result_for("value: M0 and 'open' or 'shut'") == "open");
    CHECK(result_for("value: mode == 'heat' and cpu.mode ~= 'idle' and mode == 1") == "1");
    CHECK(result_for("value: M0 and 'hot' or 'cold', states: {4: cold, 5: hot}") == "hot");
    CHECK(result_for("value: R1 ~= 0 and R0 / R1 or 0") == "0");
    for (const auto* const keys : {"value: R0 / R1", "value: R0 / R1 > 5", "value: R0 // R1",
                                   "value: R2 + 1, type: uint16", "value: -R0, type: uint32",
                                   "value: R2 ^ 9, type: float32", "value: \"'abc' .. R0\", type: string, length: 1"}) {
        CAPTURE(keys);
        CHECK(result_for(keys) == "invalid");
    }
}

TEST_CASE("a total never dips: at the start, while a meter is dead, or at a reload") {
    DeviceRig rig{meters("1-3") + total_with("type: int32, into: R200, ok: M5")};
    Trend total{rig.bench, "cpu.total"};
    for (unsigned station = 1; station <= 4; ++station) {
        rig.stations[station].cells[0] = 1000;
    }
    rig.stations[3].set_plugged(false);
    rig.advance(5s);
    CHECK(rig.bench.cpu().devices().problem_of_computed(rig.bench.cpu().devices().at("cpu.total")) ==
          "meter-3.power has no value yet");
    rig.stations[3].set_plugged(true);
    rig.advance(30s);
    CHECK(total.take() == "unknown 300 ");
    CHECK((rig.bench.get("DR200") == 300 && rig.bench.on("M5")));

    rig.stations[2].set_plugged(false);
    rig.advance(5s);
    CHECK((rig.bench.get("DR200") == 300 && !rig.bench.on("M5")));
    rig.stations[2].set_plugged(true);
    rig.advance(30s);
    CHECK(total.take() == "stale 300 ");

    rig.bench.reload(meters("1-3") + total_with("type: int32, into: R200, ok: M5, unit: W"));
    CHECK(rig.bench.on("M5"));
    rig.advance(2s);
    CHECK(total.take().empty());
    rig.bench.reload(meters("1-4") + total_with("type: int32, into: R200"));
    rig.advance(2s);
    CHECK(total.take() == "unknown 400 ");
    CHECK(!rig.bench.on("M5"));
}

TEST_CASE("an element is only as good as the tag or the input that fills it") {
    DeviceRig rig{"devices: [{name: meter, port: 2, tags: [{name: a, holding: 0, into: R100, fallback: 0}]}]\n"
                  "io: [{inputs: R101, device: meter, input: 1, fallback: 0}]\n"
                  "tags: [{name: x, value: R100 + 1}, {name: y, value: R101 + 1}]"};
    Trend x{rig.bench, "cpu.x"};
    Trend y{rig.bench, "cpu.y"};
    rig.meter.cells = {{0, 10}, {1, 20}};
    rig.advance(1s);
    rig.meter.set_plugged(false);
    rig.advance(10s);
    CHECK(x.take() == "unknown 11 stale ");
    CHECK(y.take() == "unknown 21 stale ");
}

TEST_CASE("a diamond shows no half-updated value, whichever way its sides go") {
    Bench bench{"tags: [{name: gap, value: 'left - 2 * R100 + named - R0'}, {name: left, value: 2 * R0}, "
                "{name: right, value: R0, type: uint16, into: R100}, {name: named, address: R0}]"};
    Trend gap{bench, "cpu.gap"};
    for (const std::uint32_t value : {5U, 900U, 0U}) {
        bench.set("R0", value);
        CHECK(DeviceRig::shown(bench, "cpu.left") == std::to_string(2 * value));
    }
    CHECK(gap.take() == "0 ");
}

TEST_CASE("a large batch takes many turns, each of bounded work, and mixes no two values of its input") {
    constexpr unsigned length = 2000;
    std::string yaml = fmt::format("tags:\n- {{name: gap, value: t{} - R0}}\n- {{name: t0, value: R0}}\n", length);
    for (unsigned i = length; i != 0; --i) {
        yaml += fmt::format("- {{name: t{}, value: t{} + 1}}\n", i, i - 1);
    }
    Bench bench{yaml};
    bench.advance(1s);
    Trend gap{bench, "cpu.gap"};
    bench.set("R0", 1);
    CHECK(DeviceRig::shown(bench, "cpu.t10") == "11");
    CHECK(DeviceRig::shown(bench, "cpu.t500") == "500");
    for (std::uint32_t value = 2; value <= 40; ++value) {
        bench.advance(1us);
        bench.set("R0", value);
    }
    bench.advance(30ms);
    CHECK(DeviceRig::shown(bench, "cpu.t2000") == "2040");
    CHECK(gap.take() == "2000 ");
    const auto scans = bench.cpu().scans();
    bench.advance(1min);
    CHECK(bench.cpu().scans() == scans);
}

TEST_CASE("a total of the program's registers does not dip before its first scan") {
    IoRig rig{"ORG SHORT / FUN 08 / S: 7 / D: R10", rack_with() + "tags: [{name: x, value: R10 + 1}]\nretain: []"};
    Trend x{rig.bench, "cpu.x"};
    rig.advance(1s);
    rig.bench.cpu().set_running(false);
    rig.advance(1s);
    rig.bench.cpu().set_running(true);
    rig.advance(1s);
    CHECK(x.take() == "unknown 8 ");
}

std::string high_level(const std::string& keys = {}) {
    return rack_with({}, {}, "tags: [{name: level, holding: 0}]") +
           fmt::format("tags: [{{name: high, value: drive.level > R10, into: M5, {}}}]", keys);
}

TEST_CASE("the ladder waits for a computed input, bears one lost frame, and stops when the input is lost") {
    IoRig rig{"ORG NOT M5 / OUT Y1 / ORG M5 / OUT Y0", high_level()};
    rig.drive.cells[0] = 9;
    CHECK(rig.holds_for(1s, [&] { return !rig.is_on(1); }));
    CHECK(rig.is_on());
    bool was_lost = false;
    rig.drive.hears = [&](const ModbusRequest& /*request*/) { return std::exchange(was_lost, true); };
    CHECK(rig.holds_for(5s, [&] { return rig.is_on(); }));
    CHECK(was_lost);
    rig.drive.set_plugged(false);
    rig.advance(8s);
    CHECK((rig.is_waiting() && !rig.is_on()));
    CHECK(rig.bench.count_logged("cpu: lost: cpu.high (drive.level is stale)") == 1);
    rig.drive.set_plugged(true);
    rig.advance(30s);
    CHECK(rig.is_on());
}

TEST_CASE("a computed input is lost with its device's port") {
    IoRig rig{"ORG M5 / OUT Y0", rack_with({}, "fallback: 0", "tags: [{name: level, holding: 0}]") +
                                     "tags: [{name: high, value: drive.level > 5, into: M5}]"};
    rig.advance(1s);
    rig.bench.cpu().set_online(2, false);
    rig.bench.cpu().advance();
    rig.advance(4s);
    CHECK((rig.is_waiting() && rig.health("drive").failed_reads == 1));
}

TEST_CASE("the ladder runs on without a computed input that has a fallback, or an ok relay that it reads") {
    for (const auto* const keys : {"fallback: 0", "ok: M6"}) {
        IoRig rig{"ORG M5 / AND M6 / OUT Y0 / ORG SHORT / OUT Y1", high_level(keys) + "\nmemory: {M6: 1}"};
        rig.drive.cells[0] = 9;
        rig.advance(1s);
        CHECK(rig.is_on());
        rig.drive.set_plugged(false);
        rig.advance(8s);
        CHECK((!rig.is_on() && rig.is_on(1)));
    }
}

TEST_CASE("a computed input that stays invalid is lost, also through a reload") {
    const auto yaml = rack_with() + "memory: {R10: 1}\ntags: [{name: x, value: 1 / R10 > 0, into: M5}]";
    IoRig rig{"ORG M5 / OUT Y0", yaml};
    rig.advance(1s);
    rig.bench.set("R10", 0);
    CHECK(rig.holds_for(900ms, [&] { return rig.is_on(); }));
    rig.reload(yaml);
    rig.advance(300ms);
    CHECK((rig.is_waiting() && !rig.is_on()));
}

TEST_CASE("a seal-in through a computed tag does not outlast STOP") {
    IoRig rig{"ORG X0 / OR M5 / OUT M0 / OUT Y0",
              rack_with() + "tags: [{name: sealed, value: M0 and not X1, into: M5}]"};
    rig.start_pump();
    CHECK(rig.is_on());
    rig.bench.cpu().set_running(false);
    rig.advance(1s);
    rig.bench.cpu().set_running(true);
    CHECK(rig.holds_for(1s, [&] { return !rig.is_on(); }));
}

TEST_CASE("a value that feeds on itself through the program does not make the CPU spin") {
    Bench bench{"tags: [{name: x, value: (R0 + 1) % 1000, type: uint16, into: R1}]",
                [](RegisterFile& memory) { memory.word(R(0)) = memory.word(R(1)); }};
    bench.advance(1s);
    CHECK((bench.cpu().scans() > 50 && bench.cpu().scans() < 110));
}

} // namespace
} // namespace fbsgw::test::computed
