// The configuration and the ladder of the soak's gateway.
#pragma once

#include "soak/block.hpp"

namespace fbsgw::soak {

inline constexpr unsigned stations_on_link = 4;
// The remote that the step ladder's I/O module is on.
inline constexpr PortNumber module_port = port_count + 1;

constexpr Element shared_block(unsigned station) {
    return R(3000 + 10 * station);
}

// The ladder's tables read R60 of each slave and write its R70. The ladder moves both blocks between the tables'
// registers and this one of the gateway's.
constexpr Element ladder_block(unsigned station, unsigned address) {
    return R(100 * station + address);
}

std::string gateway_ladder();
// Without a ladder if `ladder_file` is empty.
std::string gateway_yaml(const std::array<bool, port_count>& echoes, const std::string& ladder_file);

} // namespace fbsgw::soak
