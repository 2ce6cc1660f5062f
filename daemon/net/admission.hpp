// Which clients a server takes, how many, and for how long.
#pragma once

#include "base/time.hpp"
#include "net/ip_range.hpp"

#include <algorithm>
#include <vector>

namespace fbsgw::io {

struct ClientLimits {
    std::vector<IpRange> allow; // empty for anybody
    std::size_t most_connections = 64;
    Duration idle_timeout = 10min; // zero for none

    bool operator==(const ClientLimits&) const = default;

    [[nodiscard]] bool allows(const Ip& ip) const {
        return allow.empty() ||
               std::ranges::any_of(allow, [&](const IpRange& network) { return network.contains(ip); });
    }
};

inline std::string not_allowed_message(const Ip& ip) {
    return to_string(ip) + " is turned away: it is not under 'allow'";
}

} // namespace fbsgw::io
