// Which parts of the memory outlast a restart, as the PLC's battery makes them.
#pragma once

#include "memory/element.hpp"

#include <vector>

namespace fbsgw {

std::vector<Range> default_retained();

// What the range in `text` stands for: one of timers or counters brings their values too. Throws BadInput.
std::vector<Range> parse_retained(std::string_view text);

} // namespace fbsgw
