// The cause of a change, and the reasons for the present.
#include "ladder/why/why.hpp"
#include "soak/dice.hpp"
#include "support/ladder_bench.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace fbsgw::test::ladder_why {
namespace {

using ladder::Reason;

class WhyBench {
public:
    explicit WhyBench(std::string_view listing) : ladder{listing} { ladder.scan(); }

    // Scans until the relay switches.
    std::string cause_of(std::string_view name, std::string_view assignments) {
        const auto relay = parse_element(name);
        const auto before = ladder.memory.read(relay);
        REQUIRE(ladder.play(assignments) == "");
        for (int scan = 0; scan < 10 && ladder.memory.read(relay) == before; ++scan) {
            ladder.scan();
        }
        REQUIRE(ladder.memory.read(relay) != before);
        return line_of(ladder.interpreter.program(),
                       why_changed(ladder.interpreter, relay, ladder.memory.read(relay) != 0));
    }

    [[nodiscard]] std::string present_of(std::string_view name) const {
        return outline(why_now(ladder.interpreter, parse_element(name), ladder.memory));
    }

    LadderBench ladder;

private:
    // NOLINTNEXTLINE(misc-no-recursion): reasons are a tree
    [[nodiscard]] std::string outline(std::span<const Reason> reasons) const {
        std::string text;
        for (const auto& reason : reasons) {
            text += (text.empty() ? "" : "; ") + words_of(ladder.interpreter.program(), reason);
            text += reason.reasons.empty() ? "" : " {" + outline(reason.reasons) + "}";
        }
        return text;
    }
};

TEST_CASE("why: a seal-in names the contact that has switched it, and not one that has only changed") {
    WhyBench plant{"ORG X0 / OR Y0 / AND NOT X1 / LD X2 / OR NOT X3 / ANDLD / OUT Y0"};
    CHECK(plant.cause_of("Y0", "X0=1 X2=1") == "N0000, X0 went on");
    CHECK(plant.ladder.play("X0=0 > Y0=1") == "");
    CHECK(plant.present_of("Y0") == "OUT Y0 has power {Y0 is on; X1 is off; X2 is on; X3 is off}");
    CHECK(plant.cause_of("Y0", "X1=1 X2=0") == "N0000, X1 went on");
    plant.ladder.scan();
    CHECK(plant.present_of("Y0") == "OUT Y0 has no power {X0 is off; Y0 is off; X1 is on}");
    CHECK(plant.cause_of("Y0", "X0=1,0") != "");
    CHECK(plant.cause_of("Y0", "X1=1 X3=1") == "N0000, X1 went on and X3 went on");
}

TEST_CASE("why: a cause is followed through relays above and below, latches and timers") {
    WhyBench plant{"ORG M1 / OUT M2 / ORG NOT M2 / OUT Y0 / ORG M0 / OUT M1 / "
                   "ORG X0 / T0 PV: 50 / ORG T0 / SET M0 / ORG X1 / RST M0"};
    CHECK(plant.ladder.play("X0=1 >") == "");
    CHECK(plant.cause_of("Y0", "+1s") == "N0001, M2 went on: N0000, M1 went on: N0002, M0 went on: N0004, T0 ran out: "
                                         "N0003, X0 is on");
    CHECK(plant.cause_of("Y0", "X1=1").ends_with("M0 went off: N0005, X1 went on"));
    CHECK(plant.cause_of("Y0", "X1=0").ends_with("M0 went on: N0005, X1 went off"));
    CHECK(plant.present_of("M0") == "SET M0 has power {T0 has run out {T0 PV: 50 has power {X0 is on}}}; "
                                    "RST M0 has no power {X1 is off}");
}

TEST_CASE("why: a relay that a client has written is the end of the trail") {
    WhyBench plant{"ORG X0 / SET M0 / ORG M0 / OUT Y0 / ORG X1 / SET Y1"};
    CHECK(plant.cause_of("Y0", "M0=1") == "N0001, M0 went on");
    plant.ladder.memory.set_relay(Y(1), true);
    plant.ladder.scan();
    CHECK(why_changed(plant.ladder.interpreter, Y(1), true).empty());
}

TEST_CASE("why: comparisons, edges, functions and zones") {
    WhyBench plant{
        "ORGF 171 Sa: R0 Sb: 80 / OUT Y0 / ORG TD X0 / OUT Y1 / ORG X1 / FUN 8 S: 5 D: WY8 / FUN 8 S: 5 D: R3904 / "
        "ORG NOT X2 / FUN 0 N: 1 / ORG SHORT / OUT Y2 / FUN 1 N: 1 / "
        "ORG X3 / FUN 15 D: R1 / FO 0 / SET Y3"};
    CHECK(plant.cause_of("Y0", "R0=81") == "N0000, R0 > 80 became true");
    CHECK(plant.cause_of("Y1", "X0=1 >; X0=0") == "N0001, X0 went off");
    CHECK(plant.cause_of("Y1", "") == "N0001, X0 went off a scan ago");
    CHECK(plant.cause_of("Y8", "X1=1") == "N0002, FUN 8 MOV 5 WY8: N0002, X1 went on");
    CHECK(line_of(plant.ladder.interpreter.program(), why_changed(plant.ladder.interpreter, R(3904), true)) ==
          "N0002, FUN 8 MOV 5 R3904: N0002, X1 went on");
    CHECK(plant.cause_of("Y2", "X2=1") == "N0003, the MC zone went off: N0003, X2 went on");
    CHECK(plant.present_of("Y2") == "OUT Y2 does not run {FUN 0 MC 1 has no power {X2 is on}}");
    CHECK(plant.cause_of("Y2", "X2=0") == "N0003, the MC zone went on: N0003, X2 went off");
    CHECK(plant.cause_of("Y3", "X3=1 R1=32767") == "N0006, the function's output FO 0 went on");
}

TEST_CASE("why: a contact that has changed while its network was passed by is not the cause") {
    WhyBench plant{"ORG X0 / FUN 0 N: 1 / ORG X5 / OUT Y0 / ORG SHORT / FUN 67 LBL: B / FUN 1 N: 1 / "
                   "ORG NOT X1 / FUN 2 N: 1 / ORG X5 / OUT Y1 / FUN 3 N: 1 / ORG X2 / FUN 67 LBL: A / "
                   "FUN 65 S: A / ORG X5 / OUT Y2 / FUN 68 / FUN 65 S: B / ORG X5 / OUT Y3 / FUN 68"};
    CHECK(plant.ladder.play("X5=1 >; >") == "");
    CHECK(plant.present_of("Y2") == "OUT Y2 does not run {FUN 67 CALL A has no power {X2 is off}}");
    CHECK(plant.cause_of("Y0", "X0=1") == "N0000, the MC zone went on: N0000, X0 went on");
    CHECK(line_of(plant.ladder.interpreter.program(), why_changed(plant.ladder.interpreter, Y(3), true)) ==
          "N0000, the MC zone went on: N0000, X0 went on");
    CHECK(plant.cause_of("Y1", "X1=1") == "N0004, the skip ended: N0004, X1 went on");
    CHECK(plant.cause_of("Y2", "X2=1") == "N0007, the subroutine was called: N0007, X2 went on");
    CHECK(plant.cause_of("Y2", "X5=0") == "N0009, X5 went off");
}

TEST_CASE("why: a P function names its contact, and a counter both its inputs") {
    WhyBench plant{"ORG X1 / RST P Y0 / ORG X0 / SET P Y0 / ORG X2 / LD X3 / C0 PV: 2"};
    CHECK(plant.cause_of("Y0", "X0=1") == "N0001, SET P Y0: N0001, X0 went on");
    CHECK(plant.cause_of("Y0", "X1=1 X3=1") == "N0000, RST P Y0: N0000, X1 went on");
    CHECK(plant.present_of("C0") == "C0 PV: 2 has no power {X2 is off; X3 is on}");
}

TEST_CASE("why: a step's coil names the step, and the transition that has entered or left it") {
    WhyBench plant{"ORG X7 / TO S0 / STP S0 / OUT Y0 / FROM S0 / AND X0 / AND NOT X1 / TO S20 / "
                   "STP S20 / AND NOT X3 / OUT Y1 / FROM S20 / AND X2 / TO S0 / STPEND / ORG X6 / RST S20"};
    CHECK(plant.cause_of("Y0", "X7=1") == "N0001, step S0 was entered: N0000, X7 went on");
    CHECK(plant.cause_of("Y0", "X7=0 X0=1") == "N0001, step S0 was left: N0002, X0 went on");
    CHECK(line_of(plant.ladder.interpreter.program(), why_changed(plant.ladder.interpreter, Y(1), true)) ==
          "N0003, step S20 was entered: N0002, X0 went on");
    CHECK(plant.cause_of("Y1", "X0=0 X3=1") == "N0003, X3 went on");
    CHECK(plant.present_of("Y0") == "OUT Y0 does not run {step S0 is not active}");
    CHECK(plant.cause_of("Y0", "X2=1") == "N0001, step S0 was entered: N0004, X2 went on");
    CHECK(plant.cause_of("Y1", "X0=1 X2=0 X3=0") == "N0003, step S20 was entered: N0002, X0 went on");
    CHECK(plant.cause_of("Y1", "X0=0 X6=1") == "N0003, step S20 was left: N0006, X6 went on");
}

constexpr unsigned inputs = 8;
constexpr unsigned relays = 6;

// Network n has the contacts X0-X7 and those of the relays before its own, Mn. The last two drive Y0.
std::vector<std::string> random_networks(soak::Dice& dice) {
    const auto block = [&](std::string_view op, unsigned own) {
        std::string text;
        for (auto count = 1 + dice.below(3); count != 0; --count) {
            const auto choice = dice.below(inputs + own);
            text += fmt::format("{} {}{} / ", op, dice.one_in(3) ? "NOT " : "",
                                to_string(choice < inputs ? X(static_cast<unsigned>(choice))
                                                          : M(static_cast<unsigned>(choice - inputs))));
            op = dice.one_in(2) ? "AND" : "OR";
        }
        return text;
    };
    const auto contacts = [&](unsigned own) {
        auto text = block("ORG", own);
        for (auto count = dice.below(3); count != 0; --count) {
            text += block("LD", own);
            text += dice.one_in(2) ? "ANDLD / " : "ORLD / ";
            text += dice.one_in(5) ? "NOT / " : "";
        }
        return text;
    };
    std::vector<std::string> networks;
    networks.reserve(relays + 2);
    for (unsigned n = 0; n < relays; ++n) {
        networks.push_back(contacts(n) + fmt::format("OUT M{}", n));
    }
    const bool is_latch = dice.one_in(2);
    networks.push_back(contacts(relays) + (is_latch ? "SET Y0" : "OUT Y0"));
    if (is_latch) {
        networks.push_back(contacts(relays) + "OUTR Y0");
    }
    return networks;
}

// Runs the scan again in a second interpreter, with the named relays held at their old states.
// NOLINTNEXTLINE(misc-no-recursion): reasons are a tree
void check_undone(LadderBench& twin, const RegisterFile& before, const RegisterFile& after, Element relay,
                  std::span<const Reason> reasons) {
    REQUIRE_FALSE(reasons.empty());
    twin.memory = after;
    twin.memory.set_relay(relay, before.relay(relay));
    for (unsigned n = 0; n < relays; ++n) {
        twin.memory.set_disabled(M(n), M(n) != relay);
    }
    for (const auto& reason : reasons) {
        REQUIRE(reason.kind == Reason::Kind::change);
        const auto cause = twin.interpreter.program().at(reason.position).operands[0].element;
        CHECK(after.relay(cause) == reason.is_on);
        CHECK(before.relay(cause) != reason.is_on);
        twin.memory.set_relay(cause, before.relay(cause));
    }
    twin.scan();
    CHECK(twin.memory.relay(relay) == before.relay(relay));
    for (const auto& reason : reasons) {
        if (const auto cause = twin.interpreter.program().at(reason.position).operands[0].element;
            cause.area == Area::m) {
            check_undone(twin, before, after, cause, reason.reasons);
        }
    }
}

TEST_CASE("why: in random circuits, with the named causes undone, the coil would not have switched") {
    unsigned switches = 0;
    for (std::uint32_t seed = 0; seed < 150; ++seed) {
        soak::Dice dice{seed};
        std::string listing;
        for (const auto& network : random_networks(dice)) {
            listing += network + " / ";
        }
        INFO(listing);
        WhyBench plant{listing};
        LadderBench twin{listing};
        for (int scan = 0; scan < 30; ++scan) {
            const auto before = plant.ladder.memory;
            plant.ladder.memory.write(WX(0), before.read(WX(0)) ^ (dice.byte() & dice.byte()));
            plant.ladder.scan();
            if (const bool is_on = plant.ladder.memory.relay(Y(0)); is_on != before.relay(Y(0))) {
                ++switches;
                check_undone(twin, before, plant.ladder.memory, Y(0),
                             why_changed(plant.ladder.interpreter, Y(0), is_on));
            }
        }
    }
    CHECK(switches > 500);
}

} // namespace
} // namespace fbsgw::test::ladder_why
