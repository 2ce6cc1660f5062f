// Everything that whoever holds a port works with.
#pragma once

#include "link/pacer.hpp"
#include "link/settings.hpp"
#include "link/stations.hpp"

namespace fbsgw::link {

struct Channel {
    Channel(RegisterFile& cpu_memory, Host& host, PortNumber number)
        : memory{cpu_memory}, port{number}, wire{host, number} {}

    Channel(const Channel&) = delete;
    Channel& operator=(const Channel&) = delete;

    // Null for a remote device, which has no special relays or registers.
    [[nodiscard]] const special::PortElements* elements() const {
        return port <= port_count ? &special::port(port) : nullptr;
    }

    RegisterFile& memory;
    Edition edition = fbs;
    PortNumber port;
    PortOptions options;
    Settings settings;
    Guard guard;
    std::uint16_t tcp_transaction = 0; // the number of our last Modbus TCP request
    Wire wire;
    Pacer pacer{wire};
    Stations stations{wire};
};

} // namespace fbsgw::link
