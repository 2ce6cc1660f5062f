// Compares the terminals of I/O modules with what the gateway's program has committed.
#pragma once

#include "soak/module.hpp"

namespace fbsgw::soak {

// How long a module that is plugged in may differ from what it should have.
inline constexpr Duration longest_allowed_difference = 10s;

class TerminalWatch {
public:
    explicit TerminalWatch(Tally& tally) : tally_{tally} {}

    // `place` is in the module.
    void add(Element output, const Module& module, Element place, unsigned mask = 0xFFFF);
    void add_reversing_pair(Element one, Element other) { reversing_pairs_.emplace_back(one, other); }

    // `value_of` gives nothing for an output that must be safe. It comes with each change, and before each look().
    void note_commit(const std::function<std::optional<std::uint32_t>(Element)>& value_of, Time now);
    // Throws std::runtime_error if a terminal takes a value that is neither committed nor safe, if a reversing pair
    // overlaps, or if a terminal differs for too long.
    void look();

    [[nodiscard]] Duration longest_difference() const { return longest_difference_; }

private:
    struct Terminal {
        Element output;
        const Module* module;
        Element place;
        unsigned mask;

        std::uint32_t committed = 0;
        std::uint32_t found = 0;
        bool was_live = false;
        Time in_step_at = test::bench_epoch;
        std::map<std::uint32_t, Time> last_committed{}; // each value, while it may still arrive
    };

    void judge(Terminal& terminal, std::uint32_t value);
    void object(const Terminal& terminal, const std::string& what);

    Tally& tally_;
    std::vector<Terminal> terminals_;
    std::vector<std::pair<Element, Element>> reversing_pairs_;
    Time now_ = test::bench_epoch;
    Time forged_until_{};
    Duration longest_difference_{};
};

} // namespace fbsgw::soak
