// What a tag or an entry of `io` takes from its device, unless it has the key itself.
#pragma once

#include "device/setup.hpp"

namespace fbsgw::config {

struct TagDefaults {
    device::Order order;
    Duration every = device::default_period;
    Duration io_every = device::default_io_period;
    Duration settle = process::default_settle;
    Duration lost_after = process::default_lost_after;
    std::optional<std::string> fallback{}; // as it was typed, since each type reads it in its own way
};

} // namespace fbsgw::config
