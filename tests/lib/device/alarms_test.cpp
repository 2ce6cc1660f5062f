// Alarms in a running CPU.
#include "support/io_rig.hpp"

#include <doctest/doctest.h>

namespace fbsgw::test::alarms {
namespace {

class AlarmEvents {
public:
    explicit AlarmEvents(Bench& bench)
        : subscription_{bench.cpu().events().subscribe([this](const Event& event) {
              if (event.kind == "alarm") {
                  lines_ += event.text + "; ";
              }
          })} {}

    std::string take() { return std::exchange(lines_, {}); }

private:
    std::string lines_;
    EventLog::Subscription subscription_;
};

std::string state_of(const Bench& bench, std::string_view name = "a") {
    const auto& alarm = *bench.cpu().alarms().find(name);
    return fmt::format("{}{}{}", alarm.state.is_active ? "active" : "clear", alarm.state.is_acknowledged ? "" : " new",
                       alarm.problem.empty() ? "" : ": " + alarm.problem);
}

constexpr const char* boiler =
    "devices: [{name: boiler, port: 2, ok: M100, tags: [{name: flow, holding: 0, ok: M101}]}]\n";

TEST_CASE("a table's registers and ok relays raise no alarm before their row has been tried") {
    DeviceRig rig{"instructions: [{name: tank, type: m-bus, port: 2, table: [{station: 1, read: 400001, into: R100, "
                  "ok: M0}]}]\nalarms: [{name: a, when: R100 < 5}, {name: b, when: not M0}]"};
    rig.meter.cells[0] = 10;
    rig.advance(1ms);
    CHECK(state_of(rig.bench) == "clear: R100 has no value yet");
    CHECK(state_of(rig.bench, "b") == "clear: tank, row 0 has not been tried yet");
    rig.advance(1s);
    CHECK(state_of(rig.bench) == "clear");
    CHECK(state_of(rig.bench, "b") == "clear");
    rig.meter.set_plugged(false);
    rig.advance(1s);
    CHECK(state_of(rig.bench) == "clear: R100 is stale");
    CHECK(state_of(rig.bench, "b") == "active new");
}

TEST_CASE("an alarm comes after its delay, which begins again at each interruption, and the CPU then rests") {
    Bench bench{"alarms: [{name: a, when: X3, for: 5s, text: The well is empty}]"};
    AlarmEvents events{bench};
    bench.set("X3", 1);
    bench.advance(4999ms);
    bench.set("X3", 0);
    bench.set("X3", 1);
    bench.advance(4999ms);
    CHECK(state_of(bench) == "clear");
    bench.advance(1ms);
    CHECK(state_of(bench) == "active new");
    CHECK(bench.cpu().alarms().find("a")->state.since == bench.now().time_since_epoch() / 1ms);
    CHECK(events.take() == "alarm a (The well is empty) is raised; ");
    const auto scans = bench.cpu().scans();
    bench.advance(1h);
    CHECK(bench.cpu().scans() == scans);
}

TEST_CASE("an alarm needs an acknowledgement for each raise, before or after it clears") {
    Bench bench{"alarms: [{name: a, when: M0}, {name: b, when: M1}]"};
    AlarmEvents events{bench};
    bench.set("M0", {1, 1});
    bench.cpu().alarms().acknowledge("A", {});
    CHECK((state_of(bench) == "active" && state_of(bench, "b") == "active new"));
    bench.set("M0", {0, 0});
    CHECK((state_of(bench) == "clear" && state_of(bench, "b") == "clear new"));
    events.take();
    bench.cpu().alarms().acknowledge("*", {});
    CHECK(events.take() == "alarm b is acknowledged; ");
    bench.set("M0", 1);
    CHECK(state_of(bench) == "active new");
    CHECK_THROWS_WITH(bench.cpu().alarms().acknowledge("pump*", {}), "no alarm matches 'pump*'; expected a or b");
}

TEST_CASE("with 'until', an alarm clears only when that holds and 'when' does not") {
    Bench bench{"alarms: [{name: a, when: R0 > 80, until: R0 < 75 or M0}]"};
    for (const auto& [value, state] :
         {std::pair{80U, "clear"}, {81, "active new"}, {75, "active new"}, {74, "clear new"}, {90, "active new"}}) {
        bench.set("R0", value);
        CHECK(state_of(bench) == state);
    }
    AlarmEvents events{bench};
    bench.set("M0", 1);
    CHECK(events.take().empty());
    bench.set("R0", 78);
    CHECK(events.take() == "alarm a has cleared; ");
}

TEST_CASE("a pulse of one scan raises an alarm, also while computed tags are behind") {
    std::string yaml = rack_with() + "alarms: [{name: a, when: M5}]\ntags:\n";
    for (unsigned i = 0; i < 500; ++i) {
        yaml += fmt::format("- {{name: t{}, value: not X0, type: int16}}\n", i);
    }
    IoRig rig{"ORG TU X0 / OUT M5", yaml};
    rig.advance(1s);
    CHECK(state_of(rig.bench) == "clear");
    rig.press(0);
    CHECK(state_of(rig.bench) == "clear new");
}

TEST_CASE("an alarm whose input is not good says so, and neither clears nor forgets its delay") {
    DeviceRig rig{std::string{boiler} +
                  "tags: [{name: twice, value: 2 * boiler.flow}]\n"
                  "alarms: [{name: a, when: boiler.flow > 80}, {name: b, when: twice > 160, for: 10s}]"};
    CHECK(state_of(rig.bench) == "clear: boiler.flow has no value yet");
    rig.meter.cells[0] = 90;
    rig.advance(1s);
    rig.meter.set_plugged(false);
    rig.advance(20s);
    CHECK(state_of(rig.bench) == "active new: boiler.flow is stale");
    CHECK(state_of(rig.bench, "b") == "clear: cpu.twice is stale");
    rig.meter.set_plugged(true);
    for (unsigned i = 0; i < 600 && !rig.bench.on("M101"); ++i) {
        rig.advance(100ms);
    }
    CHECK((state_of(rig.bench) == "active new" && state_of(rig.bench, "b") == "active new"));
}

TEST_CASE("an alarm without a result, or with a lost terminal, does not look healthy") {
    IoRig rig{sealed_in, rack_with() + "alarms: [{name: a, when: X3}, {name: b, when: R0 / R1 > 2}]"};
    rig.rack.cells[103] = 1;
    rig.advance(1s);
    rig.rack.set_plugged(false);
    rig.advance(10s);
    CHECK(state_of(rig.bench) == "active new: X3 is stale");
    CHECK(state_of(rig.bench, "b").starts_with("clear: the condition gives neither"));
}

TEST_CASE("an ok relay raises no alarm before its device has been tried, at the start or after a reload") {
    const std::string alarms = "alarms: [{name: a, when: not M100}, {name: b, when: not M101}]";
    DeviceRig rig{boiler + alarms};
    CHECK(state_of(rig.bench) == "clear: boiler has not been tried yet");
    rig.advance(2s);
    rig.bench.reload(
        "devices: [{name: boiler, port: 2, station: 2, ok: M100, tags: [{name: flow, holding: 1, ok: M101}]}]\n" +
        alarms);
    rig.stations[2].cells[1] = 1;
    rig.advance(2s);
    CHECK((state_of(rig.bench) == "clear" && state_of(rig.bench, "b") == "clear"));
    rig.stations[2].set_plugged(false);
    rig.advance(10s);
    CHECK((state_of(rig.bench) == "active new" && state_of(rig.bench, "b") == "active new"));
}

TEST_CASE("a device that is dead from the start raises the alarm of its ok relay") {
    DeviceRig rig{boiler + std::string{"alarms: [{name: a, when: not M100}, {name: b, when: not M101}]"}};
    rig.meter.set_plugged(false);
    rig.advance(10s);
    CHECK((state_of(rig.bench) == "active new" && state_of(rig.bench, "b") == "active new"));
}

TEST_CASE("what the program writes is not judged before it has run") {
    IoRig rig{"ORG SHORT / OUT M5",
              rack_with() + "start: stop\nalarms: [{name: a, when: not M5}, {name: b, when: X3}]"};
    rig.rack.cells[103] = 1;
    rig.advance(1s);
    CHECK(state_of(rig.bench) == "clear: the program has not run yet");
    CHECK(state_of(rig.bench, "b") == "active new");
    rig.bench.cpu().set_running(true);
    rig.advance(1s);
    CHECK(state_of(rig.bench) == "clear");
}

TEST_CASE("a reload keeps an alarm's state and its delay by its name") {
    Bench bench{"alarms: [{name: gone, when: M0}, {name: a, when: M0}, {name: b, when: M0, for: 5s}]"};
    bench.set("M0", 1);
    bench.cpu().alarms().acknowledge("a", {});
    bench.advance(3s);
    AlarmEvents events{bench};
    bench.reload("alarms: [{name: b, when: M0, for: 4s}, {name: a, when: M0 or M1}]");
    bench.advance(1s);
    CHECK(state_of(bench) == "active");
    CHECK(events.take() == "alarm gone is removed; alarm b is raised; ");
    bench.reload("");
    bench.advance(1s);
    CHECK(bench.cpu().alarms().all().empty());
}

TEST_CASE("an alarm can follow the calendar") {
    Bench bench{"alarms: [{name: a, when: R4130 == 15}]"}; // the hour
    bench.advance(3s);
    CHECK(state_of(bench) == "active new");
}

TEST_CASE("YAML: a mistake in an alarm is one error that says what to do") {
    std::string many = "{name: a, when: M0}";
    for (unsigned i = 0; i < 1000; ++i) {
        many += fmt::format(", {{name: a{}, when: M0}}", i);
    }
    const std::vector<std::pair<std::string, std::string>> mistakes{
        {"{name: a, when: R10}", "gives a number; compare it, as in R10 ~= 0"},
        {"{name: a, when: X0 and R10 & 4}", "gives a number"},
        {"{name: a, when: X0, until: not R10}", "R0 ~= 0 a bit of a number"},
        {"{name: a, when: X3 == 1}", "never equal"},
        {"{name: a, when: true}", "would never change"},
        {"{name: a, when: levle > 5}", "there is no tag 'levle'"},
        {"{name: a, when: ''}", "the condition is missing"},
        {"{name: a}", "'when'"},
        {"{name: a/b, when: X0}", "cannot be a name"},
        {"{name: a, when: X0}, {name: A, when: X1}", "already named"},
        {"{name: a, when: X0, for: 25h}", "out of range"},
        {many, "1000"},
    };
    for (const auto& [alarms, part] : mistakes) {
        const auto report = diagnostics_of("alarms: [" + alarms + "]");
        CAPTURE(report);
        CHECK(std::ranges::count(report, '\n') == 1);
        CHECK(report.find(part) != std::string::npos);
    }
}

} // namespace
} // namespace fbsgw::test::alarms
