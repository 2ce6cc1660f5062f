// Tells corruption that a checksum cannot see from a mistake of ours. It uses the tests' checksums, and not lib/'s.
#pragma once

#include "support/frames.hpp"

namespace fbsgw::test {

// One frame, at both ends of a bad line.
struct Transmission {
    Frame sent;
    Frame heard;
};

// Whether the line has made of these a frame whose check value holds, and which was not sent there and then.
bool has_forged_frame(std::span<const Transmission> transmissions);

// Whether a text frame has lost or gained a byte, and its sum still holds. That can cause a refusal, but no wrong
// value.
bool has_resized_frame(std::span<const Transmission> transmissions);

} // namespace fbsgw::test
