// The calendar R4128-R4135.
#pragma once

#include "base/time.hpp"
#include "memory/register_file.hpp"
#include "memory/special.hpp"

namespace fbsgw {

// Local wall time, which only the calendar uses.
using WallTime = std::chrono::local_seconds;

// Shows the machine's time. A ladder program can set it, which changes only the calendar's distance from that time.
class Calendar {
public:
    void follow_machine(RegisterFile& memory, WallTime now);
    void show(RegisterFile& memory);

    // After a scan. M1952 stops the registers, and sets the calendar from them as it falls. M1953 rounds to the minute.
    void follow_relays(RegisterFile& memory);
    // For a CPU that no longer has a ladder.
    void forget_setting() {
        offset_ = {};
        is_being_set_ = false;
    }

private:
    WallTime machine_time_{-1s}; // so that the first time is a change
    std::chrono::seconds offset_{};
    // Every write of a client has them shown again, so they are worked out only once for each time.
    std::array<std::uint16_t, special::calendar.count> registers_{};
    WallTime time_of_registers_ = WallTime::min();
    bool is_being_set_ = false;
    bool was_rounding_ = false;
};

} // namespace fbsgw
