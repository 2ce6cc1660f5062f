// How many messages may go out in a second: `max_rate`, and fewer after the broker has dropped some.
#pragma once

#include "base/rate_limit.hpp"

#include <optional>

namespace fbsgw::mqtt {

class Pace {
public:
    // Zero for no limit.
    explicit Pace(unsigned max_rate) : max_rate_{max_rate} { set_rate(max_rate); }

    // When the next message may go: `now`, or later.
    Time next_turn(Time now);
    void count_message(Time now);

    // Pauses, and then goes on at a lower rate. That doubles after each while without another call.
    void slow_down(Time now);
    // Nothing at the full rate.
    [[nodiscard]] std::optional<unsigned> reduced_rate() const;

private:
    [[nodiscard]] Duration time_at_each_rate() const;
    void speed_up(Time now);
    void set_rate(unsigned rate);

    unsigned max_rate_;
    unsigned rate_ = 0;
    std::optional<RateLimit> limit_;
    Time paused_until_{};
    Time speed_up_at_ = never;
    unsigned relapses_ = 0;    // losses that have followed a rise of the rate
    bool has_sped_up_ = false; // since it last slowed down
};

} // namespace fbsgw::mqtt
