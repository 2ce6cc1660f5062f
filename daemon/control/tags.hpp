// The tags as JSON, for fbsctl and the page. docs/fbsctl.md lists the fields, which scripts rely on.
#pragma once

#include "device/devices.hpp"

namespace fbsgw::control {

using Tags = std::vector<const device::Tag*>;

inline bool has_wildcard(std::string_view pattern) {
    return pattern.find_first_of("*?") != std::string_view::npos;
}

// In the order of the configuration. A pattern has * and ?, and ignores letter case. Without those it is the name of
// a tag or a device, or else a part of the tags' names. Throws BadInput.
Tags tags_matching(const device::Devices& devices, std::string_view pattern);

// One object, by the tags' names. It is text, because a tree of JSON would round long numbers to doubles.
std::string tags_json(std::span<const device::Tag* const> tags, Time now);

} // namespace fbsgw::control
