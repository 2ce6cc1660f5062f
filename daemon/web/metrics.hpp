// The status in Prometheus's text format. It is made from the JSON, so that the two cannot disagree.
#pragma once

#include "control/socket.hpp"
#include "device/devices.hpp"

#include <string>

namespace fbsgw::web {

std::string metrics_of(const control::Json& status);
// The tags, which are not in the status.
std::string metrics_of(const device::Devices& devices, Time now);

} // namespace fbsgw::web
