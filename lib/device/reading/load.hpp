// How much of a line's time its devices need.
#pragma once

#include "device/setup.hpp"

namespace fbsgw::device {

struct Load {
    std::size_t devices = 0;
    std::size_t requests = 0; // that read every tag once
    Duration pass{};          // the time that those take
    // Of the line's time, to keep every period. Tags with `every: 0` take what is left, and do not count.
    double share = 0;

    // The periods cannot be met. The short ones then grow, and the long ones are kept.
    [[nodiscard]] bool is_overloaded() const { return share > 1; }

    void add_request(Duration time, Duration every) {
        ++requests;
        pass += time;
        share += every == Duration{} ? 0 : std::chrono::duration<double>{time} / every;
    }
};

} // namespace fbsgw::device
