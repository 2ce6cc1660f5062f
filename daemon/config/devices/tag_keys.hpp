// The keys of one tag.
#pragma once

#include "config/devices/labels.hpp"
#include "config/devices/layered_fields.hpp"
#include "config/devices/tag_defaults.hpp"

namespace fbsgw::config {

inline constexpr std::array<std::string_view, 37> tag_keys{
    "name",         "address",     "holding",       "input",    "coil",       "discrete", "type",     "length",
    "order",        "bit",         "bits",          "scale",    "offset",     "invalid",  "states",   "every",
    "writable",     "min",         "max",           "deadband", "into",       "ok",       "unit",     "description",
    "device_class", "state_class", "readable",      "settle",   "output",     "safe",     "fallback", "chars",
    "valid",        "scale_from",  "write_address", "value",    "active_low",
};

inline auto byte_order() {
    return choice<device::Order>(device::order_names);
}
inline auto period() {
    return duration({}, 24h * 31);
}

inline auto settle_time() {
    return duration({}, 1min);
}

// From whichever of the five keys it has.
std::optional<device::Address> read_address(const Fields& fields, const device::DeviceSetup& device);
// For a tag that has all its other keys.
void read_safe_and_fallback(const LayeredFields& fields, const TagDefaults& defaults, device::TagSetup& tag);

// Nothing if it has a mistake.
std::optional<device::TagSetup> read_tag(const std::string& name, const LayeredFields& fields,
                                         const device::DeviceSetup& device, const TagDefaults& defaults,
                                         LabelDecoder& labels);

} // namespace fbsgw::config
