// Reads one operand: R100V, WM8, V, RP0P1, 0203H, 2520.04, a label or a text.
#pragma once

#include "ladder/listing.hpp"

namespace fbsgw::ladder::reading {

// Throws BadInput. Whether it exists, and suits its place, is left to the checker.
Operand parse_operand(std::string_view text, Parameter::Type type = Parameter::Type::data);

} // namespace fbsgw::ladder::reading
