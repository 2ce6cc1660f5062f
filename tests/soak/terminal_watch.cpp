#include "soak/terminal_watch.hpp"

#include "base/text.hpp"

namespace fbsgw::soak {
namespace {

// A change waits for at most `lost_after`. Then its frame is on the line, or held back by an adapter.
constexpr Duration longest_flight = 60ms;
constexpr Duration oldest_value = process::default_lost_after + longest_flight;

} // namespace

void TerminalWatch::add(Element output, const Module& module, Element place, unsigned mask) {
    terminals_.push_back({output, &module, place, mask});
}

void TerminalWatch::note_commit(const std::function<std::optional<std::uint32_t>(Element)>& value_of, Time now) {
    now_ = now;
    for (auto& terminal : terminals_) {
        const auto live_value = value_of(terminal.output);
        const bool is_live = live_value.has_value();
        const auto value = live_value.value_or(0);
        auto& times = terminal.last_committed;
        times[terminal.committed] = now_;
        times[value] = now_;
        if (std::exchange(terminal.committed, value) != value) {
            terminal.in_step_at = now_;
        }
        // Once the safe values are due, only a frame that is on its way may bring another.
        for (auto& [old, time] : times) {
            if (!is_live && old != 0 && terminal.was_live) {
                time = std::min(time, now_ - oldest_value + longest_flight);
            }
        }
        terminal.was_live = is_live;
        std::erase_if(times, [&](const auto& one) { return one.second < now_ - oldest_value; });
    }
}

void TerminalWatch::look() {
    for (auto& terminal : terminals_) {
        judge(terminal, terminal.module->bench().cpu().memory().read(terminal.place) & terminal.mask);
    }
    const auto terminal_of = [&](Element output) { return std::ranges::find(terminals_, output, &Terminal::output); };
    for (const auto& [one, other] : reversing_pairs_) {
        if (terminal_of(one)->found != 0 && terminal_of(other)->found != 0) {
            object(*terminal_of(one), "is on together with " + to_string(other));
        }
    }
}

void TerminalWatch::judge(Terminal& terminal, std::uint32_t value) {
    if (std::exchange(terminal.found, value) != value && value != 0) {
        ++tally_["values that reached a terminal"];
        if (!terminal.last_committed.contains(value)) {
            object(terminal, fmt::format("takes {}, which is not safe, and which no recent scan has committed", value));
        }
    }
    if (value == terminal.committed || !terminal.module->is_plugged() || now_ < forged_until_) {
        terminal.in_step_at = now_;
    }
    longest_difference_ = std::max(longest_difference_, now_ - terminal.in_step_at);
    if (now_ - terminal.in_step_at > longest_allowed_difference) {
        object(terminal, fmt::format("has been {}, and not {}, for {}", value, terminal.committed,
                                     to_string(longest_allowed_difference)));
    }
}

// Noise can make a frame that passes FATEK's sum of 8 bits. No master can help what a module then does.
void TerminalWatch::object(const Terminal& terminal, const std::string& what) {
    if (now_ < forged_until_) {
        return;
    }
    if (std::ranges::none_of(terminals_, [&](const Terminal& one) {
            return one.module->line().has_forged_frame(now_ - oldest_value);
        })) {
        throw std::runtime_error{fmt::format("after {}, the terminal of {} {}", to_string(now_ - test::bench_epoch),
                                             to_string(terminal.output), what)};
    }
    ++tally_["wrong values from a frame that the checksum cannot tell"];
    forged_until_ = now_ + longest_allowed_difference;
}

} // namespace fbsgw::soak
