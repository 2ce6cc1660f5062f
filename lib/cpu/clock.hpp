// The clock relays M1920-M1923 and the calendar R4128-R4135.
#pragma once

#include "base/time.hpp"
#include "memory/register_file.hpp"

namespace fbsgw {

// Local wall time, which only the calendar uses.
using WallTime = std::chrono::local_seconds;

// In the order of the relays.
inline constexpr std::array<Duration, 4> pulse_periods{10ms, 100ms, 1s, 60s};

void show_pulses(RegisterFile& memory, Time now);
void show_calendar(RegisterFile& memory, WallTime now);

} // namespace fbsgw
