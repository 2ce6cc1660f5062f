#include "soak/step_watch.hpp"

#include "base/text.hpp"

namespace fbsgw::soak {
namespace {

// In the order of StepWatch::Step.
constexpr std::array step_relays{S(0), S(20), S(21), S(22), S(23), S(24), S(25)};
constexpr Duration pause_length = 300ms;
// A cycle takes a few seconds, and a restart of the module 5 s at most.
constexpr Duration longest_cycle = 2min;

} // namespace

std::string step_ladder() {
    return R"(
        ORG M1924 / TO S0
        STP S0 / OUT Y0
        FROM S0 / OUT TR0 / AND X0 / TO S20 / LD TR0 / AND X1 / TO S21
        STP S20 / OUT Y1
        STP S21 / OUT Y2
        FROM S20 / AND X2 / FROM S21 / AND X3 / ORLD / TO S22
        STP S22 / T0 PV: 30
        FROM S22 / AND T0 / TO S23 / TO S25
        STP S23 / OUT Y3 / OUT Y4
        FROM S23 / AND X4 / TO S24
        STP S24 / OUT Y4
        STP S25 / OUT Y5
        FROM S24 / FROM S25 / AND X5 / TO S0
        STPEND
    )";
}

StepWatch::StepWatch(const test::Bench& gateway, const Module& module, Tally& tally)
    : gateway_{gateway}, module_{module}, tally_{tally} {
    for (unsigned number = 0; number < output_count; ++number) {
        terminals_.add(Y(number), module, Y(number));
    }
    terminals_.add_reversing_pair(Y(1), Y(2));
    for (const auto* const name : {"cycles forward", "cycles in reverse", "values that reached a terminal"}) {
        tally_.try_emplace(name);
    }
}

// One scan by docs/steps.md: the transitions in the listing's order, so that a scan can pass through several steps.
void StepWatch::solve(Time now) {
    const auto input = [this](unsigned number) { return gateway_.cpu().memory().relay(X(number)); };
    if (active_[ready] && (input(0) || input(1))) {
        ++tally_[input(0) ? "cycles forward" : "cycles in reverse"];
        cycle_began_ = now;
    }
    pass({ready}, input(0), {forward});
    pass({ready}, input(1), {reverse});
    pass({forward}, input(2), {pause});
    pass({reverse}, input(3), {pause});
    if (active_[pause] && pause_ends_ == never) {
        pause_ends_ = now + pause_length;
    }
    pass({pause}, now >= pause_ends_, {fill, heat});
    if (!active_[pause]) {
        pause_ends_ = never;
    }
    pass({fill}, input(4), {stir});
    outputs_[0] = active_[ready]; // after the jump back, that step runs only in the next scan
    pass({stir, heat}, input(5), {ready});
    outputs_[1] = active_[forward];
    outputs_[2] = active_[reverse];
    outputs_[3] = active_[fill];
    outputs_[4] = active_[fill] || active_[stir];
    outputs_[5] = active_[heat];
}

void StepWatch::pass(std::initializer_list<Step> from, bool condition, std::initializer_list<Step> to) {
    if (!condition || !std::ranges::all_of(from, [this](Step step) { return active_.test(step); })) {
        return;
    }
    for (const auto step : from) {
        active_.reset(step);
    }
    for (const auto step : to) {
        active_.set(step);
    }
}

void StepWatch::look_at_scan() {
    const auto& memory = gateway_.cpu().memory();
    const auto now = gateway_.now();
    if (!has_begun()) {
        // The first scan waits for the inputs.
        if (std::ranges::none_of(step_relays, [&](Element step) { return memory.relay(step); })) {
            return;
        }
        active_.set(ready);
    }
    const auto before = outputs_;
    solve(now);
    const auto expect = [&](Element relay, bool is_on) {
        if (memory.relay(relay) != is_on) {
            throw std::runtime_error{fmt::format("after {}, {} of the step ladder is {:d}, and in the model {:d}",
                                                 to_string(now - test::bench_epoch), to_string(relay), !is_on, is_on)};
        }
    };
    for (std::size_t step = 0; step < step_relays.size(); ++step) {
        expect(step_relays[step], active_[step]);
    }
    for (unsigned number = 0; number < output_count; ++number) {
        expect(Y(number), outputs_[number]);
    }
    if (outputs_ != before) {
        note_commit(now);
    }
}

void StepWatch::note_commit(Time now) {
    terminals_.note_commit([this](Element output) { return outputs_.test(output.number) ? 1U : 0U; }, now);
}

void StepWatch::look_at_terminals(Time now) {
    note_commit(now);
    terminals_.look();
}

void StepWatch::change_inputs(Dice& dice, Time now) {
    // They rest once a minute, or a terminal that is stuck would never differ for long enough.
    const bool do_rest = (now - test::bench_epoch) % 1min > 1min - longest_allowed_difference - 2s;
    if (!do_rest && dice.one_in(15)) {
        module_.bench().advance_to(now);
        module_.bench().cpu().write(WM(0), std::array<std::uint32_t, 1>{dice.byte()});
    }
    if (cycle_began_ < now - longest_cycle) {
        throw std::runtime_error{fmt::format("after {}, the step ladder has stood still for {}",
                                             to_string(now - test::bench_epoch), to_string(longest_cycle))};
    }
}

} // namespace fbsgw::soak
