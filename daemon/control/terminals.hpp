// The inputs, outputs and forces as JSON. docs/fbsctl.md lists the fields, which scripts rely on.
#pragma once

#include "base/resumable.hpp"
#include "control/socket.hpp"
#include "memory/element.hpp"

#include <string>

namespace fbsgw {
class Cpu;
}

namespace fbsgw::control {

Resumable make_terminals(Json& reply, const Cpu& cpu);
Json forces_of(const Cpu& cpu);
// The ladder's comment on it, or null.
Json comment_of(Element element, const Cpu& cpu);

// For the status. Null without terminals or rows that are outputs.
Json io_status(const Cpu& cpu);
// What makes the gateway degraded, or empty.
std::string io_problem(const Cpu& cpu);

} // namespace fbsgw::control
