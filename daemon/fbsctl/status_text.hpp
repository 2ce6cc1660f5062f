// The daemon's status, laid out for a person.
#pragma once

#include "control/socket.hpp"

#include <string>

namespace fbsgw::ctl {

std::string status_text(const control::Json& status);

} // namespace fbsgw::ctl
