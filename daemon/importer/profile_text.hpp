// Writes a device as a profile in YAML, one line for each tag.
#pragma once

#include "device/setup.hpp"

#include <span>

namespace fbsgw::importer {

// The doubts stand at its head as comments, so that they stay with the profile.
std::string profile_text(const device::DeviceSetup& device, std::span<const std::string> doubts);

} // namespace fbsgw::importer
