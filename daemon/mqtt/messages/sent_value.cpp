#include "mqtt/messages/sent_value.hpp"

#include "io/json.hpp"

#include <cmath>

namespace fbsgw::mqtt {
namespace {

// So that the rounding of a double cannot hide a change of exactly the deadband.
constexpr double deadband_tolerance = 1e-9;

std::string json_of(const device::Value& value) {
    return value.text ? io::json_string(*value.text) : value.to_string();
}

} // namespace

// A reload may have changed the scale, so its snapshot always counts.
bool SentValue::hides(const device::TagChange& change) const {
    const auto& setup = change.tag->setup();
    if (setup.deadband.is_zero() || change.quality != device::Quality::good || change.is_snapshot || !unscaled_) {
        return false;
    }
    const auto difference = (unscaled(setup, change.raw) - *unscaled_) * setup.scale.to_double();
    return std::abs(difference) < setup.deadband.to_double() * (1 - deadband_tolerance);
}

bool SentValue::take(const device::TagChange& change) {
    if (change.quality != device::Quality::good) {
        unscaled_.reset();
        return !json_.empty() && std::exchange(json_, no_value) != no_value;
    }
    const auto& setup = change.tag->setup();
    unscaled_ = unscaled(setup, change.raw);
    const auto before = std::exchange(json_, json_of(decode(setup, change.raw)));
    return json_ != before;
}

} // namespace fbsgw::mqtt
