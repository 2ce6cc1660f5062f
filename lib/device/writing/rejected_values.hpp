// The values that a device does not take, so that a program which holds one in every scan cannot fill the line.
#pragma once

#include "device/tag.hpp"

#include <map>

namespace fbsgw::device {

class RejectedValues {
public:
    void add(const Tag& tag, const Raw& raw, Time now) {
        auto& last = by_tag_[&tag];
        last.pause = last.raw == raw ? std::min(2 * last.pause, longest_pause) : first_pause;
        last.raw = raw;
        last.at = now;
    }
    void remove(const Tag& tag) { by_tag_.erase(&tag); }

    // Each poll puts the device's value into `into`, and such a program replaces it at once. Any other write counts.
    [[nodiscard]] bool holds_back(const Tag& tag, const Raw& raw, Time now) const {
        const auto last = by_tag_.find(&tag);
        return last != by_tag_.end() && last->second.raw == raw && tag.was_read_at(now) &&
               now < last->second.at + last->second.pause;
    }

private:
    static constexpr Duration first_pause = 2s;
    static constexpr Duration longest_pause = 1min;

    struct Rejection {
        Raw raw;
        Time at;
        Duration pause;
    };

    std::map<const Tag*, Rejection> by_tag_;
};

} // namespace fbsgw::device
