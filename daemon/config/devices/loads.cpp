// How much of each line's time its devices will take.
#include "config/sections.hpp"

#include <cmath>

namespace fbsgw::config {
namespace {

std::string line_name(const Setup& setup, PortNumber port) {
    const auto& remote = setup.ports[port - 1].remote;
    return remote ? "remote " + remote->name : fmt::format("port {}", port);
}

} // namespace

void note_overloaded_lines(ParseContext& context) {
    const auto& setup = context.config.setup;
    std::set<PortNumber> seen;
    for (std::size_t i = 0; context.diagnostics.errors() == 0 && i < context.device_positions.size(); ++i) {
        const auto port = setup.devices[i].port;
        if (!seen.insert(port).second) {
            continue;
        }
        if (const auto load = setup.planned_load(port); load.is_overloaded()) {
            context.diagnostics.note(context.device_positions[i],
                                     "the periods on {} cannot be met: its tags need {:.0f}% of the line's time; "
                                     "lengthen 'every', or raise 'max_gap' or the speed",
                                     line_name(setup, port), std::ceil(100 * load.share));
        }
    }
}

std::string describe_loads(const Setup& setup) {
    std::string lines;
    for (PortNumber port = 1; port <= setup.ports.size(); ++port) {
        if (const auto load = setup.planned_load(port); load.devices != 0) {
            lines +=
                fmt::format("{}: load {:.0f}%; all tags are read in {} ms, with {} request{}\n", line_name(setup, port),
                            std::ceil(100 * load.share), load.pass / 1ms, load.requests, load.requests == 1 ? "" : "s");
        }
    }
    return lines;
}

} // namespace fbsgw::config
