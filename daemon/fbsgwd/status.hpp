// The daemon's state as JSON. docs/fbsctl.md lists the fields, which scripts rely on.
#pragma once

#include "control/socket.hpp"

namespace fbsgw {

class Gateway;

control::Json status_of(const Gateway& gateway);

// The same in one line, for systemctl status.
std::string summary_of(const Gateway& gateway);

} // namespace fbsgw
