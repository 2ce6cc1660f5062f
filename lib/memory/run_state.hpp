// The part of the CPU's state that no register holds.
#pragma once

namespace fbsgw {

struct RunState {
    bool running = true;
    bool watchdog = false; // the program failed, and that is what stopped the CPU
    bool is_told_to_stop = false;

    // From an operator or a client.
    void command(bool run) {
        running = run;
        is_told_to_stop = !run;
    }

    // A changed program gets its chance after a failure, but not against a command.
    void resume_after_failure() { running = running || (watchdog && !is_told_to_stop); }
};

} // namespace fbsgw
