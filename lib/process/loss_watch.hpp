// Tells a value that is lost from one that has missed a frame or two.
#pragma once

#include "base/time.hpp"

#include <algorithm>

namespace fbsgw::process {

inline constexpr Duration default_lost_after = 1s;

class LossWatch {
public:
    // After a final failure, such as a closed port, further tries would prove nothing.
    enum class Failure : std::uint8_t { one_try, final };

    void succeed() { tries_ = 0; }
    void fail(Failure failure, Time now) {
        if (tries_ == 0) {
            since_ = now;
        }
        tries_ = failure == Failure::final ? least_tries : std::min(tries_ + 1, least_tries);
    }

    [[nodiscard]] bool is_failing() const { return tries_ != 0; }
    [[nodiscard]] Time lost_at(Duration lost_after) const {
        return tries_ == least_tries ? since_ + lost_after : never;
    }

private:
    static constexpr unsigned least_tries = 3;

    Time since_{};
    unsigned tries_ = 0; // that have failed in a row
};

} // namespace fbsgw::process
