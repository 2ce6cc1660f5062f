// Modbus TCP framing: the MBAP header of the Messaging Implementation Guide, section 3.1.3.
#pragma once

#include "base/frame_bounds.hpp"

namespace fbsgw::modbus::tcp {

// Unit numbers that mean whichever device holds the connection.
constexpr bool is_direct_unit(std::uint8_t unit) {
    return unit == 0x00 || unit == 0xFF;
}

// A stream has no marks to find its place again by, so after a bad header all of it is noise.
FrameBounds find_frame(Bytes input);

// For a master, which must name or forgive what devices do wrong. It searches for a header, and takes the length from
// the PDU.
FrameBounds find_reply(Bytes input);

enum class Defect : std::uint8_t { none, transaction_id, length, padding, leading_bytes, no_frame };
// Of the length in a frame that find_reply() found, with `following` bytes behind it.
Defect defect_of(Bytes frame, std::size_t following);
std::string_view describe(Defect defect);

inline constexpr std::size_t unit_at = 6; // the length counts from here

inline std::uint16_t transaction_of(Bytes frame) {
    return word_at(frame, 0);
}
// A message is a unit and a PDU.
inline Bytes message_of(Bytes frame) {
    return frame.subspan(unit_at);
}
void encode(std::uint16_t transaction, Bytes message, Buffer& frame);

// The reply's PDU goes between these two calls.
void begin_reply(Buffer& reply, Bytes request);
void end_reply(Buffer& reply);

} // namespace fbsgw::modbus::tcp
