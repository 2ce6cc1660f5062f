// What the daemon and fbsctl agree on about the control socket.
#pragma once

#include <nlohmann/json_fwd.hpp>

namespace fbsgw::control {

using Json = nlohmann::ordered_json;

inline constexpr const char* default_socket = "/run/fbsgw/control.sock";

// Enough to set the largest area in one request.
inline constexpr std::size_t longest_request = 65536;

} // namespace fbsgw::control
