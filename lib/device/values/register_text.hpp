// Strings in registers: two bytes to each, the first in the high byte, and filled up with zeros or blanks.
#pragma once

#include "base/bytes.hpp"

#include <string>

namespace fbsgw::device {

// Valid UTF-8 without control characters, whatever the registers hold. Bytes that are not UTF-8 are taken as Latin-1.
std::string text_in(ConstWords registers);

// Throws BadInput if it does not fit, or would not read back the same.
void put_text(std::string_view text, Words registers);

} // namespace fbsgw::device
