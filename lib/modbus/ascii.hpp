// Modbus ASCII framing.
#pragma once

#include "base/frame_bounds.hpp"

namespace fbsgw::modbus::ascii {

inline constexpr std::size_t longest_frame = 513;

FrameBounds find_frame(Bytes input);

// Puts the station and PDU of a frame that find_frame() found in `message`. False if it is malformed or its LRC is
// wrong.
bool decode(Bytes frame, Buffer& message);
void encode(Bytes message, Buffer& frame);

} // namespace fbsgw::modbus::ascii
