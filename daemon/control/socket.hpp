// What the daemon and fbsctl agree on about the control socket.
#pragma once

#include <nlohmann/json_fwd.hpp>

namespace fbsgw::control {

using Json = nlohmann::ordered_json;

// Enough to restore the whole memory in one request.
inline constexpr std::size_t longest_request = 262144;

} // namespace fbsgw::control
