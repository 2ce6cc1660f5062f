// Time as lib/ sees it: a value that is passed in, never read from a clock.
#pragma once

#include <chrono>

namespace fbsgw {

using namespace std::chrono_literals;

using Duration = std::chrono::nanoseconds;

// Monotonic, so that a step of the wall clock changes no time-out.
using Time = std::chrono::steady_clock::time_point;

inline constexpr Time never = Time::max();

// The first multiple of `period` after `now`.
constexpr Time next_multiple(Time now, Duration period) {
    return now - now.time_since_epoch() % period + period;
}

} // namespace fbsgw
