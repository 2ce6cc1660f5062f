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

    // The periods cannot be met. Each then grows by about the factor `share`.
    [[nodiscard]] bool is_overloaded() const { return share > 1; }
};

} // namespace fbsgw::device
