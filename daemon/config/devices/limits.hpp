// How many devices and tags a configuration can have.
#pragma once

#include <cstddef>

namespace fbsgw::config {

// Of the whole file. A profile counts once for each device that uses it.
inline constexpr std::size_t most_devices = 1024;
inline constexpr std::size_t most_tags = 50'000;
inline constexpr std::size_t most_states = 100'000;

} // namespace fbsgw::config
