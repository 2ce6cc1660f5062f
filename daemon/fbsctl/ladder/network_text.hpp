// A network of the daemon's ladder, drawn in characters. Lines that have power are heavy.
#pragma once

#include "control/socket.hpp"

#include <string>

namespace fbsgw::ctl {

std::string network_text(const control::Json& network);

// "N0012"
std::string name_of_network(const control::Json& number);

} // namespace fbsgw::ctl
