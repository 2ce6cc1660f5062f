// Follows a change through a ladder, to all that it can reach.
#pragma once

#include "ladder/program.hpp"
#include "memory/element_set.hpp"

namespace fbsgw::ctl {

// Adds what `networks` write, and all that the ladder works out from `elements`. A network counts as a whole, and a
// timer or counter goes by its contact.
void add_dependents(const ladder::Program& program, std::span<const std::size_t> networks, ElementSet& elements);

} // namespace fbsgw::ctl
