// How many file descriptors a configuration needs.
#pragma once

#include "config/config.hpp"

namespace fbsgw {

// Before the configuration's devices and listeners are opened. Warns if `max_connections` cannot be met.
void plan_descriptors(const config::Config& config);

} // namespace fbsgw
