// A step ladder that drives an I/O module, and a model that says after each scan what the ladder must have done.
#pragma once

#include "soak/terminal_watch.hpp"

#include <bitset>

namespace fbsgw::soak {

// It reads X0-X5 and drives Y0-Y5. The module has the inputs in M0-M5, and the outputs in Y0-Y5.
std::string step_ladder();

class StepWatch {
public:
    StepWatch(const test::Bench& gateway, const Module& module, Tally& tally);

    // All three throw std::runtime_error: if a step or an output differs from the model, if a terminal is wrong, or
    // if the process stands still.
    void look_at_scan();
    void look_at_terminals(Time now);
    void change_inputs(Dice& dice, Time now);

    [[nodiscard]] bool has_begun() const { return active_.any(); }
    [[nodiscard]] Duration longest_difference() const { return terminals_.longest_difference(); }

private:
    enum Step : std::uint8_t { ready, forward, reverse, pause, fill, stir, heat, step_count };
    static constexpr unsigned output_count = 6;

    void solve(Time now);
    void pass(std::initializer_list<Step> from, bool condition, std::initializer_list<Step> to);
    void note_commit(Time now);

    const test::Bench& gateway_;
    const Module& module_;
    Tally& tally_;
    TerminalWatch terminals_{tally_};
    std::bitset<step_count> active_;
    std::bitset<output_count> outputs_;
    Time pause_ends_ = never;
    Time cycle_began_ = test::bench_epoch;
};

} // namespace fbsgw::soak
