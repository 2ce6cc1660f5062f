// The present moment, which also collects the next one that matters.
#pragma once

#include "base/time.hpp"

#include <algorithm>

namespace fbsgw {

// Code that waits for a time asks reached(), and so cannot forget to be woken.
class Now {
public:
    explicit Now(Time time) : time_{time} {}

    [[nodiscard]] Time time() const { return time_; }
    [[nodiscard]] Time next() const { return next_; }

    void wake_at(Time moment) { next_ = std::min(next_, moment); }

    [[nodiscard]] bool reached(Time moment) {
        if (moment > time_) {
            wake_at(moment);
        }
        return moment <= time_;
    }

private:
    Time time_;
    Time next_ = never;
};

} // namespace fbsgw
