// The daemon's status, laid out for a person.
#pragma once

#include "control/socket.hpp"

#include <string>

namespace fbsgw::ctl {

std::string status_text(const control::Json& status);
std::string modem_line(const control::Json& modem);

} // namespace fbsgw::ctl
