// Finds the elements and tags that a Lua program's text names, so that its outputs are known before it runs.
#pragma once

#include "device/wiring.hpp"

namespace fbsgw::program {

// Those with a constant in their brackets: Y[0] = ..., tags["rack.pump"] = ..., and M[100] anywhere else.
void add_named_uses(std::string_view text, device::ProgramUses& uses);

} // namespace fbsgw::program
