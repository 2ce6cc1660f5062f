// Keeps a dead station from taking the line's time away from the others.
#pragma once

#include "master/fault.hpp"

namespace fbsgw::link {

inline constexpr Duration first_back_off = 1s;
inline constexpr Duration longest_back_off = 10s;

// One for each station of a port, shared by all the tables that ask it.
class BackOff {
public:
    // After each transaction with the station.
    void record(Fault fault, Time now);

    [[nodiscard]] bool is_on() const { return period_ != Duration{}; }
    [[nodiscard]] Time next_probe() const { return next_probe_; }

    // Of the rows left out since the last probe, when the one that has waited longest was last asked.
    [[nodiscard]] Time longest_unasked() const { return longest_unasked_; }
    void note_left_out(Time asked_at) { longest_unasked_ = std::min(longest_unasked_, asked_at); }

private:
    unsigned misses_ = 0;
    Duration period_{};
    Time next_probe_{};
    Time longest_unasked_ = never;
};

} // namespace fbsgw::link
