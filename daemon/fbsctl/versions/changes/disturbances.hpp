// What a reload does to the outputs and the programs. A spare CPU goes through it, so there is no second set of rules.
#pragma once

#include "config/config.hpp"

namespace fbsgw::ctl {

struct Disturbance {
    std::string kind; // "output", "port", "remote", "instruction" and so on
    std::string name;
    std::string effect;
};

// `closed_ports` are the daemon's labels of those that it would close. Both configurations are changed.
std::vector<Disturbance> rehearse_reload(config::Config& before, config::Config& after,
                                         const std::vector<std::string>& closed_ports);

} // namespace fbsgw::ctl
