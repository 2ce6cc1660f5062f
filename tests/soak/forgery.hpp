// Tells corruption that a checksum cannot see from a mistake of ours. It uses the tests' checksums, and not lib/'s.
#pragma once

#include "soak/bad_line.hpp"

namespace fbsgw::soak {

// Whether a station of the line has lately heard a frame that nobody sent, and yet with a check value that holds.
bool has_forged_frame(const BadLine& line);

} // namespace fbsgw::soak
