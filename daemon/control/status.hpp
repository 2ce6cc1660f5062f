// The daemon's state and memory as JSON. docs/fbsctl.md lists the fields, which scripts rely on.
#pragma once

#include "control/socket.hpp"

namespace fbsgw {

class Cpu;
class Gateway;
struct Range;

control::Json status_of(const Gateway& gateway);

// The same in one line, for systemctl status.
std::string summary_of(const Gateway& gateway);

control::Json values_of(Range range, const Cpu& cpu);
// As they were typed. Throws BadInput.
control::Json values_of(std::string_view element, std::string_view count, const Cpu& cpu);

} // namespace fbsgw
