// Where the daemon and fbsctl meet, unless they are told otherwise.
#pragma once

namespace fbsgw::config {

inline constexpr const char* default_control_socket = "/run/fbsgw/control.sock";

} // namespace fbsgw::config
