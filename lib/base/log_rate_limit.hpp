// Keeps a message that a client can provoke at will from flooding the log.
#pragma once

#include "base/time.hpp"

#include <algorithm>

namespace fbsgw {

// A burst of lines passes, as a person at work makes them, and after that one now and then.
class LogRateLimit {
public:
    bool admits(Time now) {
        const auto owed_until = std::max(owed_until_, now) + cost;
        if (owed_until > now + burst * cost) {
            return false;
        }
        owed_until_ = owed_until;
        return true;
    }

private:
    static constexpr int burst = 20;
    static constexpr Duration cost = 10min;

    Time owed_until_{};
};

} // namespace fbsgw
