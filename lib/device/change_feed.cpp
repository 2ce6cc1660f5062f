#include "device/change_feed.hpp"

#include <cmath>

namespace fbsgw::device {
namespace {

// So that the rounding of a double cannot hide a change of exactly the deadband.
constexpr double deadband_tolerance = 1e-9;

} // namespace

void ChangeFeed::watch(std::function<void()> notify) {
    clear();
    notify_ = std::move(notify);
    has_announced_ = false;
}

void ChangeFeed::take(Changes& changes) {
    changes.tags.assign(changes_.tags.begin(), changes_.tags.end());
    changes.devices.assign(changes_.devices.begin(), changes_.devices.end());
    std::ranges::for_each(changes.tags, &Tag::note_published);
    clear();
    has_announced_ = false;
}

void ChangeFeed::clear() {
    for (const auto* const tag : changes_.tags) {
        tag->is_in_feed_ = false;
    }
    changes_.tags.clear();
    changes_.devices.clear();
}

void ChangeFeed::add(const Tag& tag) {
    if (is_watched() && !std::exchange(tag.is_in_feed_, true)) {
        changes_.tags.push_back(&tag);
        announce();
    }
}

void ChangeFeed::add(const Device& device) {
    if (is_watched() && std::ranges::find(changes_.devices, &device) == changes_.devices.end()) {
        changes_.devices.push_back(&device);
        announce();
    }
}

void ChangeFeed::add_if_beyond_deadband(const Tag& tag) {
    if (!is_watched() || tag.is_in_feed_) {
        return;
    }
    const auto& setup = tag.setup();
    if (setup.deadband.is_zero() || std::abs((unscaled(setup, tag.raw_) - tag.published_) * setup.scale.to_double()) >=
                                        setup.deadband.to_double() * (1 - deadband_tolerance)) {
        add(tag);
    }
}

void ChangeFeed::announce() {
    if (!std::exchange(has_announced_, true) && notify_) {
        notify_();
    }
}

} // namespace fbsgw::device
