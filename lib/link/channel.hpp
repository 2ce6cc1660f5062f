// Everything that whoever holds a port works with.
#pragma once

#include "link/pacer.hpp"
#include "link/settings.hpp"
#include "link/stations.hpp"

namespace fbsgw::link {

struct Channel {
    Channel(RegisterFile& cpu_memory, const Edition& cpu_edition, Host& host, PortNumber number,
            const PortOptions& port_options)
        : memory{cpu_memory}, edition{cpu_edition}, port{number}, options{port_options},
          wire{host, number, port_options.echo} {}

    Channel(const Channel&) = delete;
    Channel& operator=(const Channel&) = delete;

    RegisterFile& memory;
    Edition edition;
    PortNumber port;
    PortOptions options;
    Settings settings;
    Wire wire;
    Pacer pacer{wire};
    Stations stations{wire};
};

} // namespace fbsgw::link
