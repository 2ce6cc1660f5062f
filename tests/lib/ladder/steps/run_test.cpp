// Step programs at work. In a script, each > is one scan, so a coil that blinks for a scan is seen.
#include "soak/dice.hpp"
#include "support/random_process.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace fbsgw::test::steps_run {
namespace {

class StepBench {
public:
    explicit StepBench(std::string_view listing) : ladder{listing} {
        ladder.memory.set_relay(M(1924), true);
        ladder.scan();
        ladder.memory.set_relay(M(1924), false);
        settle();
    }

    // Takes the scans that the program asks for, and no others.
    std::string wait(Duration time) {
        const auto end = ladder.now + time;
        while (ladder.interpreter.next_scan() <= end) {
            ladder.scan(ladder.interpreter.next_scan() - ladder.now);
        }
        ladder.now = end;
        return on();
    }

    std::string set(std::string_view assignments) {
        REQUIRE(ladder.play(assignments) == "");
        return settle();
    }

    std::string pulse(std::string_view input) {
        set(fmt::format("{}=1", input));
        return set(fmt::format("{}=0", input));
    }

    // "S20 Y1 Y2"
    [[nodiscard]] std::string on() const {
        std::string names;
        for (const auto area : {from_to(S(0), S(999)), from_to(Y(0), Y(255))}) {
            for (unsigned i = 0; i < area.count; ++i) {
                names += ladder.memory.relay(area.first + i) ? " " + to_string(area.first + i) : "";
            }
        }
        return names.empty() ? names : names.substr(1);
    }

    [[nodiscard]] std::uint32_t value(std::string_view name) const { return ladder.memory.read(parse_element(name)); }

    LadderBench ladder;

private:
    std::string settle() {
        ladder.scan();
        return wait({});
    }
};

TEST_CASE("steps: a sequence clears its coils and timers, and keeps what SET wrote") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / OUT Y0 / FROM S0 / AND X0 / TO S20 / "
                    "STP S20 / OUT Y1 / SET Y2 / T0 PV: 50 / FROM S20 / AND T0 / TO S21 / "
                    "STP S21 / OUT Y0 / FROM S21 / AND X1 / TO S0 / STPEND"};
    CHECK(plant.on() == "S0 Y0");
    CHECK(plant.pulse("X0") == "S20 Y1 Y2");
    CHECK(plant.wait(499ms) == "S20 Y1 Y2");
    CHECK(plant.wait(1ms) == "S21 Y0 Y2");
    CHECK(plant.value("RT0") == 0);
    CHECK(plant.value("T0") == 0);
    CHECK(plant.pulse("X1") == "S0 Y0 Y2");
}

constexpr std::string_view selection =
    "ORG M1924 / TO S1 / STP S1 / OUT M0 / FROM S1 / OUT TR0 / AND X0 / TO S30 / LD TR0 / AND X1 / TO S31 / "
    "STP S30 / OUT Y0 / FUN 15P D: R0 / STP S31 / OUT Y1 / AND TU S31 / FUN 15P D: R1 / "
    "FROM S30 / AND X2 / FROM S31 / AND X3 / ORLD / TO S1 / STPEND";

TEST_CASE("steps: only the first selective branch fires, and each converges on its own condition") {
    StepBench plant{selection};
    CHECK(plant.set("X0=1,1") == "S30 Y0");
    plant.set("X0=0,0");
    CHECK(plant.pulse("X3") == "S30 Y0");
    CHECK(plant.pulse("X2") == "S1");
    CHECK(plant.pulse("X1") == "S31 Y1");
    CHECK(plant.set("S30=1") == "S30 S31 Y0 Y1");
    CHECK(plant.pulse("X3") == "S1 S30 Y0");
}

TEST_CASE("steps: a P function sees each entry as an edge only with M1918, or behind TU of its step") {
    for (const unsigned m1918 : {0U, 1U}) {
        StepBench plant{selection};
        plant.set(fmt::format("M1918={}", m1918));
        for (const auto* const input : {"X0", "X2", "X0", "X2", "X1", "X3", "X1"}) {
            plant.pulse(input);
        }
        CHECK(plant.value("R0") == 1 + m1918);
        CHECK(plant.value("R1") == 2);
    }
}

TEST_CASE("steps: TU of its step counts each entry, also of a step that lasts one scan, and after a jump back") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / AND TU S0 / FUN 15P D: R0 / FROM S0 / AND TU X0 / TO S20 / "
                    "STP S20 / OUT TR0 / AND TU S20 / LD OPEN / C0 PV: 9 / LD TR0 / FUN 4 D: M0 / "
                    "FROM S20 / AND SHORT / TO S0 / STPEND"};
    for (int i = 0; i < 3; ++i) {
        plant.pulse("X0");
    }
    CHECK(plant.value("R0") == 4);
    CHECK(plant.value("RC0") == 3);
    CHECK(plant.value("M0") == 0);
}

TEST_CASE("steps: one edge moves a process by one of the transitions that wait for it") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / FROM S0 / AND TU X0 / TO S20 / "
                    "STP S20 / OUT Y0 / FROM S20 / LD X5 / OR TU X0 / ANDLD / TO S21 / "
                    "STP S21 / FROM S21 / AND SHORT / TO S22 / "
                    "STP S22 / OUT Y1 / FROM S22 / AND TU X0 / TO S23 / "
                    "STP S23 / FROM S23 / AND TU X1 / TO S24 / STP S24 / STPEND"};
    CHECK(plant.pulse("X0") == "S20 Y0");
    CHECK(plant.pulse("X0") == "S22 Y1");
    CHECK(plant.set("X0=1 X1=1") == "S24");
}

TEST_CASE("steps: one edge moves all the branches that were waiting for it") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / FROM S0 / AND TU X0 / TO S20 / TO S30 / "
                    "STP S20 / FROM S20 / AND TU X0 / TO S21 / STP S21 / "
                    "STP S30 / FROM S30 / AND TU X0 / TO S31 / STP S31 / "
                    "FROM S21 / FROM S31 / AND TU X0 / TO S0 / STPEND"};
    CHECK(plant.pulse("X0") == "S20 S30");
    CHECK(plant.pulse("X0") == "S21 S31");
    CHECK(plant.pulse("X0") == "S0");
}

TEST_CASE("steps: simultaneous branches all start, and wait for each other") {
    StepBench plant{"ORG M1924 / TO S2 / STP S2 / OUT M0 / FROM S2 / AND X0 / TO S40 / TO S41 / STP S40 / OUT Y0 / "
                    "STP S41 / OUT Y1 / FROM S41 / AND X1 / TO S42 / STP S42 / OUT Y2 / "
                    "FROM S40 / FROM S42 / AND X2 / OR X3 / TO S2 / STPEND"};
    CHECK(plant.pulse("X0") == "S40 S41 Y0 Y1");
    CHECK(plant.pulse("X2") == "S40 S41 Y0 Y1");
    CHECK(plant.pulse("X3") == "S40 S41 Y0 Y1"); // an OR is no way round the steps
    CHECK(plant.pulse("X1") == "S40 S42 Y0 Y2");
    CHECK(plant.pulse("X2") == "S2");
}

TEST_CASE("steps: a coil that the next step has too never blinks, and makes no edge") {
    LadderBench bench{"ORG M0 / TO S0 / STP S0 / AND NOT X7 / OUT Y0 / FROM S0 / AND X0 / TO S20 / "
                      "STP S20 / OUT Y0 / OUT Y1 / FROM S20 / OUT TR0 / AND X1 / TO S0 / LD TR0 / AND X2 / TO S20 / "
                      "STPEND / ORG TD Y0 / FUN 15 D: R0 / ORG TD Y1 / FUN 15 D: R1"};
    CHECK(bench.play("M0=1 > Y0=1; M0=0 X0=1 > S20=1 Y0=1,1; X0=0 X2=1 > Y0=1,1; X2=0 > Y0=1,1;"
                     "X1=1 > S0=1 Y0=1,0; X1=0 > Y0=1,0; > R0=0,1; > R0=0,1") == "");
    // The step that has taken it over is cleared before it has run.
    CHECK(bench.play("X0=1 > Y0=1,1; X0=0 X1=1 > S0=1 Y0=1; X1=0 S0=0 > Y0=0") == "");
}

TEST_CASE("steps: a step that is cleared from outside, or by itself, is switched off once") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / OUT Y0 / OUT TR0 / AND X1 / RST S0 / LD TR0 / AND X7 / OUT NOT Y1 / "
                    "LD TR0 / T50 PV: 100 / FROM S0 / AND X1 / TO S20 / STP S20 / OUT Y2 / STPEND / ORG X0 / RST S0"};
    CHECK(plant.wait(1s) == "S0 Y0 Y1");
    CHECK(plant.pulse("X0") == "");
    CHECK(plant.value("RT50") == 0);
    CHECK(plant.set("Y0=1") == "Y0"); // as a panel does in manual mode
    CHECK(plant.set("S0=1") == "S0 Y0 Y1");
    CHECK(plant.set("X1=1") == "");
}

TEST_CASE("steps: a step runs before it is left, wherever its transition stands") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / FROM S0 / OUT TR0 / AND X0 / TO S20 / LD TR0 / AND X1 / TO S21 / "
                    "STP S20 / SET Y0 / STP S21 / FROM S21 / AND SHORT / TO S20 / FROM S20 / AND SHORT / TO S22 / "
                    "STP S22 / STPEND"};
    CHECK(plant.pulse("X1") == "S22 Y0");
}

TEST_CASE("steps: a TO may lead to another process, and plain networks inside a process always run") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / OUT Y0 / FROM S0 / AND X0 / TO S20 / TO S1 / ORG X5 / OUT Y5 / "
                    "STP S20 / OUT Y1 / STPEND / STP S1 / OUT Y2 / FROM S1 / AND X1 / TO S0 / STP END"};
    CHECK(plant.pulse("X0") == "S1 S20 Y1 Y2");
    CHECK(plant.set("X5=1") == "S1 S20 Y1 Y2 Y5");
    CHECK(plant.pulse("X1") == "S0 S20 Y0 Y1 Y5");
}

TEST_CASE("steps: a start or a reload carries on with the active steps, and clears what idle ones have left on") {
    LadderBench bench{"ORG X7 / TO S0 / STP S0 / OUT L Y0 / OUT M800 / T0 PV: 50 / FROM S0 / AND X0 / TO S500 / "
                      "STP S500 / OUT L Y1 / OUTS M800 / T1 PV: 50 / FROM S500 / AND X1 / TO S0 / STPEND"};
    CHECK(bench.play("S500=1 Y0=1,1 RT0=20,20 > Y0=0,1 RT0=0,20") == "");
    bench.interpreter.resume(bench.now);
    CHECK(bench.play("S500=0 > Y1=0 RT1=0 M800=1") == "");
}

TEST_CASE("steps: a RST or a plain SET elsewhere does not keep an idle step's coil on through a start") {
    LadderBench bench{"ORG X7 / RST M800 / ORG X6 / SET M801 / ORG X5 / TO S0 / STP S0 / OUT M800 / OUT M801 / "
                      "FROM S0 / AND X0 / TO S20 / STP S20 / RST M800 / STPEND"};
    CHECK(bench.play("M800=1,1 > M800=0,0") == "");
}

TEST_CASE("steps: a start leaves no heater on, and no drive at its old speed, in an idle step") {
    LadderBench bench{"ORG X5 / TO S0 / STP S0 / FUN 82 To: 500 Tp: 1000 OT: M800 / "
                      "FUN 98 Om: 10000 Ta: 10000 Td: 10000 Rt: 10000 Rc: R100 WR: R110 / LD SHORT / "
                      "FUN 86 Md: 0 Yn: M810 Sn: 0 Zn: 1 Sv: R0 Os: R1 PR: R2 IR: R3 DR: R4 OR: R200 WR: R10 / STPEND"};
    CHECK(bench.play("M800=1 M810=1 R100=10000 R200=16383 > M800=0 M810=0 R100=0 R200=0; X5=1 >; +100ms > R100=100") ==
          "");
    bench.interpreter.resume(bench.now);
    CHECK(bench.play("X5=0 S0=0 R200=16383 > M800=0 R200=0 R100=100") == "");
}

TEST_CASE("steps: a pulsed relay is handed over too, and a coil that holds itself takes nothing over") {
    LadderBench bench{"ORG M0 / TO S0 / STP S0 / OUT Y0 / OUT Y1 / FROM S0 / AND X0 / TO S20 / "
                      "STP S20 / FUN 82 To: 500 Tp: 500 OT: Y0 / LD X3 / OR Y1 / ANDLD / OUT Y1 / "
                      "FROM S20 / AND X1 / TO S0 / STPEND"};
    CHECK(bench.play(
              "M0=1 > Y0=1,1; M0=0 X0=1 > Y0=1,0; X0=0 X3=1 > Y1=1; X3=0 > Y1=1; X1=1 > S0=1 Y0=1,1; > Y0=1,1") == "");
}

TEST_CASE("steps: a jump to the step itself starts its timer again") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / OUT Y0 / T0 PV: 50 / AND TU S0 / FUN 15P D: R0 / "
                    "FROM S0 / AND T0 / TO S0 / STPEND"};
    CHECK(plant.wait(2100ms) == "S0 Y0");
    CHECK(plant.value("R0") == 5);
}

TEST_CASE("steps: a forced step is not left, and a forced coil is not cleared") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / OUT Y0 / OUT Y1 / FROM S0 / AND X0 / TO S20 / STP S20 / STPEND"};
    plant.ladder.memory.set_disabled(S(0), true);
    CHECK(plant.pulse("X0") == "S0 S20 Y0 Y1");
    plant.ladder.memory.set_disabled(S(0), false);
    plant.ladder.memory.set_disabled(Y(1), true);
    CHECK(plant.pulse("X0") == "S20 Y1");
}

TEST_CASE("steps: M1968 shows more than 16 active steps") {
    std::string listing = "ORG M1924 / TO S0 / STP S0 / FROM S0";
    for (unsigned step = 20; step < 40; ++step) {
        listing += fmt::format(" / AND X0 / TO S{0} / STP S{0} / FROM S{0}", step);
    }
    StepBench plant{listing + " / AND X0 / TO S0 / STPEND"};
    plant.set("WS24=7FFFH S8=1");
    CHECK(plant.value("M1968") == 0);
    plant.set("S20=1");
    CHECK(plant.value("M1968") == 1);
    plant.set("S0=0");
    CHECK(plant.value("M1968") == 0);
}

TEST_CASE("steps: a process that never rests stops asking for scans") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / FUN 15 D: R0 / FROM S0 / AND SHORT / TO S0 / STPEND"};
    plant.wait(1h);
    CHECK(plant.value("R0") < 20);
}

TEST_CASE("steps: a pulse-width output goes off with its step") {
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / FUN 82 To: 500 Tp: 1000 OT: Y0 / FROM S0 / AND X0 / TO S20 / "
                    "STP S20 / STPEND"};
    CHECK(plant.wait(1100ms) == "S0 Y0");
    CHECK(plant.pulse("X0") == "S20");
}

// The bench's FUN150 shows its third input as DN, so that X2 can stand for the DN of an earlier transaction.
TEST_CASE("steps: FUN150 starts at each entry, and an earlier DN does not end the step") {
    LadderBench bench{"ORG M0 / TO S0 / STP S0 / LD OPEN / LD X2 / FUN 150P Pt: 2 SR: R5000 WR: D0 / FO 2 / OUT M2 / "
                      "FROM S0 / AND X2 / TO S20 / STP S20 / FROM S20 / AND X0 / TO S0 / STPEND"};
    CHECK(bench.play("M0=1 X2=1 > S0=1 M2=0; M0=0 > S0=0 S20=1; X0=1 > S0=1; X0=0 > S0=1 M2=0; > S20=1") == "");
}

TEST_CASE("steps: the gripper moves a part from one tank to the other") {
    // X0 start; the limits X1 left, X2 right, X3 up, X4 down. Y0 left, Y1 right, Y2 up, Y3 down, Y4 the claw.
    StepBench plant{"ORG M1924 / TO S0 / "
                    "STP S0 / OUT TR0 / OUT NOT Y4 / AND NOT X1 / OUT Y0 / LD TR0 / AND NOT X3 / OUT Y2 / "
                    "FROM S0 / AND X0 / AND X1 / AND X3 / TO S20 / "
                    "STP S20 / OUT Y3 / FROM S20 / AND X4 / TO S21 / "
                    "STP S21 / SET Y4 / T0 PV: 100 / FROM S21 / AND T0 / TO S22 / "
                    "STP S22 / OUT Y2 / FROM S22 / AND X3 / TO S23 / "
                    "STP S23 / OUT Y1 / FROM S23 / AND X2 / TO S24 / "
                    "STP S24 / OUT Y3 / FROM S24 / AND X4 / TO S25 / "
                    "STP S25 / RST Y4 / T0 PV: 100 / FROM S25 / AND T0 / TO S26 / "
                    "STP S26 / OUT Y2 / FROM S26 / AND X3 / TO S27 / "
                    "STP S27 / OUT Y0 / FROM S27 / AND X1 / TO S0 / STPEND"};
    CHECK(plant.pulse("X0") == "S0 Y0 Y2");
    CHECK(plant.set("X1=1 X3=1") == "S0");
    for (int part = 0; part < 2; ++part) {
        CHECK(plant.pulse("X0") == "S20 Y3");
        CHECK(plant.set("X3=0 X4=1") == "S21 Y4");
        CHECK(plant.wait(1s) == "S22 Y2 Y4");
        CHECK(plant.set("X4=0 X3=1") == "S23 Y1 Y4");
        CHECK(plant.set("X1=0 X2=1") == "S24 Y3 Y4");
        CHECK(plant.set("X3=0 X4=1") == "S25");
        CHECK(plant.wait(990ms) == "S25");
        CHECK(plant.wait(10ms) == "S26 Y2");
        CHECK(plant.set("X4=0 X3=1") == "S27 Y0");
        CHECK(plant.set("X2=0 X1=1") == "S0");
    }
}

TEST_CASE("steps: the mixer weighs and fills at once, stirs, drains and counts its batches") {
    // Y5 the powder, until the scale in R3840 shows R0; Y6 and Y7 two liquids, by time; Y8 the stirrer; Y9 the drain.
    StepBench plant{"ORG M1924 / TO S0 / STP S0 / FROM S0 / AND X0 / AND X1 / TO S20 / TO S21 / TO S22 / "
                    "STP S20 / OUT Y5 / FROM S20 / ANDF 174 Sa: R3840 Sb: R0 / TO S23 / STP S23 / "
                    "STP S21 / OUT TR0 / T50 PV: 50 / LD TR0 / AND NOT T50 / OUT Y6 / "
                    "STP S22 / OUT TR0 / T51 PV: 80 / LD TR0 / AND NOT T51 / OUT Y7 / "
                    "FROM S23 / FROM S21 / FROM S22 / AND T50 / AND T51 / TO S24 / "
                    "STP S24 / OUT Y8 / T200 PV: 45 / FROM S24 / AND T200 / TO S25 / "
                    "STP S25 / OUT Y9 / AND TU S25 / FUN 15DP D: R10 / FROM S25 / AND X1 / TO S0 / STPEND"};
    for (unsigned batch = 1; batch <= 2; ++batch) {
        plant.set("R0=500 R3840=0 X1=1");
        CHECK(plant.pulse("X0") == "S20 S21 S22 Y5 Y6 Y7");
        plant.set("X1=0");
        CHECK(plant.wait(5s) == "S20 S21 S22 Y5 Y7");
        CHECK(plant.set("R3840=500") == "S21 S22 S23 Y7");
        CHECK(plant.wait(3s) == "S24 Y8");
        CHECK(plant.wait(45s) == "S25 Y9");
        CHECK(plant.set("X1=1") == "S0");
        CHECK(plant.value("DR10") == batch);
    }
}

TEST_CASE("steps: the crossing stops the road, and its green light flashes six times") {
    // The road has Y0 red, Y1 amber and Y2 green. The crossing has Y3 red and Y4 green.
    StepBench plant{
        "ORG M1924 / TO S0 / STP S0 / OUT Y2 / OUT Y3 / FROM S0 / LD X0 / OR X1 / ANDLD / TO S20 / TO S30 / "
        "STP S20 / OUT Y2 / T0 PV: 3000 / FROM S20 / AND T0 / TO S21 / "
        "STP S21 / OUT Y1 / T1 PV: 500 / FROM S21 / AND T1 / TO S22 / STP S22 / OUT Y0 / T2 PV: 500 / "
        "STP S30 / OUT Y3 / FROM S30 / AND T2 / TO S31 / "
        "STP S31 / OUT Y4 / T3 PV: 2000 / FROM S31 / AND T3 / TO S32 / "
        "STP S32 / T4 PV: 100 / FROM S32 / AND T4 / TO S33 / "
        "STP S33 / OUT Y4 / T5 PV: 100 / AND TU S33 / LD OPEN / C1 PV: 6 / "
        "FROM S33 / AND T5 / OUT TR0 / AND NOT C1 / TO S32 / LD TR0 / AND C1 / TO S34 / "
        "STP S34 / OUT Y3 / RST C1 / T6 PV: 100 / FROM S22 / FROM S34 / AND T6 / TO S0 / STPEND"};
    for (const auto* const button : {"X0", "X1"}) {
        CHECK(plant.pulse(button) == "S20 S30 Y2 Y3");
        CHECK(plant.wait(30s) == "S21 S30 Y1 Y3");
        CHECK(plant.wait(5s) == "S22 S30 Y0 Y3");
        CHECK(plant.wait(5s) == "S22 S31 Y0 Y4");
        plant.wait(19s);
        for (int flash = 0; flash < 6; ++flash) {
            CHECK(plant.wait(1s) == "S22 S32 Y0");
            CHECK(plant.wait(1s) == "S22 S33 Y0 Y4");
        }
        CHECK(plant.wait(1s) == "S22 S34 Y0 Y3");
        CHECK(plant.wait(1s) == "S0 Y2 Y3");
    }
}

// The steps as tokens, which move until they rest. False if they never do.
bool move_tokens(const RandomProcess& process, std::set<unsigned>& active, unsigned input) {
    for (int round = 0; round < 8; ++round) {
        bool has_moved = false;
        for (const auto& way : process.ways) {
            if (way.input == input && std::ranges::includes(active, way.from)) {
                if (way.from.contains(way.to[0])) {
                    return false;
                }
                std::erase_if(active, [&](unsigned step) { return way.from.contains(step); });
                active.insert(way.to.begin(), way.to.end());
                has_moved = true;
            }
        }
        if (!has_moved) {
            return true;
        }
    }
    return false;
}

std::string steps_and_coils(const RandomProcess& process, const std::set<unsigned>& active) {
    std::string steps;
    std::set<unsigned> coils;
    for (const auto step : active) {
        steps += fmt::format(" S{}", step);
        if (const auto coil = process.shared_coils.find(step); coil != process.shared_coils.end()) {
            coils.insert(coil->second);
        }
    }
    for (const auto coil : coils) {
        steps += fmt::format(" Y{}", coil);
    }
    return steps.substr(1);
}

TEST_CASE("steps: random processes agree with tokens that move along their transitions") {
    unsigned moves = 0;
    for (std::uint32_t seed = 0; seed < 100; ++seed) {
        soak::Dice dice{seed};
        const RandomProcess process{[&](unsigned bound) { return static_cast<unsigned>(dice.below(bound)); }};
        INFO(process.listing);
        StepBench plant{process.listing};
        std::set<unsigned> active{0};
        for (int round = 0; round < 40; ++round) {
            const auto input = static_cast<unsigned>(dice.below(8));
            auto moved = active;
            if (!move_tokens(process, moved, input)) {
                continue;
            }
            moves += std::exchange(active, moved) != moved ? 1U : 0U;
            REQUIRE(plant.pulse(to_string(X(input))) == steps_and_coils(process, active));
            REQUIRE(plant.ladder.memory.read(WM(24)) == plant.ladder.memory.read(WS(24)));
        }
    }
    CHECK(moves > 300);
}

} // namespace
} // namespace fbsgw::test::steps_run
