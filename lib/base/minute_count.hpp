// Counts events a minute at a time, for whatever must not flood the log.
#pragma once

#include "base/time.hpp"

#include <cstdint>

namespace fbsgw {

class MinuteCount {
public:
    // This event's place in its minute, from 1. A minute begins with the first event after the last minute.
    std::uint64_t add(Time now) {
        if (now >= ends_) {
            ends_ = now + 1min;
            count_ = 0;
        }
        return ++count_;
    }

private:
    Time ends_{};
    std::uint64_t count_ = 0;
};

} // namespace fbsgw
