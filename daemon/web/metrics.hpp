// The status in Prometheus's text format. It is made from the JSON, so that the two cannot disagree.
#pragma once

#include "control/socket.hpp"

#include <string>

namespace fbsgw::web {

std::string metrics_of(const control::Json& status);

} // namespace fbsgw::web
