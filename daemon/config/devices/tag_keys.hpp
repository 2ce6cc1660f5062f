// The keys of one tag.
#pragma once

#include "config/devices/labels.hpp"
#include "config/devices/layered_fields.hpp"
#include "device/setup.hpp"

namespace fbsgw::config {

inline constexpr std::array<std::string_view, 26> tag_keys{
    "name", "address",  "holding", "input",  "coil",    "discrete",    "type",         "length",      "order",
    "bit",  "bits",     "scale",   "offset", "invalid", "states",      "every",        "writable",    "min",
    "max",  "deadband", "into",    "ok",     "unit",    "description", "device_class", "state_class",
};

// What a tag takes from its device, unless it has the key itself.
struct TagDefaults {
    device::Order order;
    Duration every;
};

inline auto byte_order() {
    return choice<device::Order>(device::order_names);
}
inline auto period() {
    return duration({}, 24h * 31);
}

// Nothing if it has a mistake.
std::optional<device::TagSetup> read_tag(const std::string& name, const LayeredFields& fields,
                                         const device::DeviceSetup& device, TagDefaults defaults, LabelDecoder& labels);

} // namespace fbsgw::config
