// The part of the CPU's state that no register holds.
#pragma once

#include <string_view>

namespace fbsgw {

struct RunState {
    bool running = true;
    bool watchdog = false; // the program failed, and that is what stopped the CPU
    bool is_told_to_stop = false;
    bool is_told_to_run = false; // since the last scan
    bool is_waiting = false;     // in RUN, for a lost input or output

    [[nodiscard]] bool is_executing() const { return running && !is_waiting; }

    // From an operator or a client.
    void command(bool run) {
        running = run;
        is_told_to_stop = !run;
        is_told_to_run = run;
    }

    // A changed program gets its chance after a failure, but not against a command.
    void resume_after_failure() { running = running || (watchdog && !is_told_to_stop); }
};

constexpr std::string_view name_of(const RunState& state) {
    if (!state.running) {
        return "stop";
    }
    return state.is_waiting ? "waiting" : "run";
}

} // namespace fbsgw
