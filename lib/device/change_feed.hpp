// Collects the tags and devices that have changed, for one reader.
#pragma once

#include "device/tag.hpp"

#include <functional>

namespace fbsgw::device {

// The tags whose quality has changed, whose first read has failed, or whose value has changed by the deadband, and the
// devices whose state has. Each is named once, however often it has changed.
struct Changes {
    std::vector<const Tag*> tags;
    std::vector<const Device*> devices;
};

class ChangeFeed {
public:
    [[nodiscard]] bool is_watched() const { return static_cast<bool>(notify_); }
    void watch(std::function<void()> notify);
    void take(Changes& changes);
    // Before the devices go that it may name.
    void clear();

    void add(const Tag& tag);
    void add(const Device& device);
    // A good tag has another value.
    void add_if_beyond_deadband(const Tag& tag);

private:
    void announce();

    std::function<void()> notify_;
    Changes changes_;
    bool has_announced_ = false;
};

} // namespace fbsgw::device
