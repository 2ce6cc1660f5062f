// Where the daemon and fbsctl meet, unless they are told otherwise.
#pragma once

namespace fbsgw::config {

inline constexpr const char* default_control_socket = "/run/fbsgw/control.sock";
// Where systemd puts what the unit's LoadCredential names.
inline constexpr const char* service_credentials = "/run/credentials/fbsgw.service";

} // namespace fbsgw::config
