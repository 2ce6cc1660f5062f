// The part of the CPU's state that no register holds.
#pragma once

namespace fbsgw {

struct RunState {
    bool running = true;
    bool watchdog = false; // the program failed, and that is what stopped the CPU
};

} // namespace fbsgw
