// Modbus TCP framing: the MBAP header of the Messaging Implementation Guide, section 3.1.3.
#pragma once

#include "base/cut.hpp"

namespace fbsgw::modbus::tcp {

// Unit numbers that mean whichever device holds the connection.
constexpr bool is_direct_unit(std::uint8_t unit) {
    return unit == 0x00 || unit == 0xFF;
}

// A stream has no marks to find its place again by, so after a bad header all of it is noise.
Cut cut(Bytes input);

std::uint8_t unit_of(Bytes frame);
Bytes pdu_of(Bytes frame);

// The reply's PDU goes between these two calls.
void begin_reply(Buffer& reply, Bytes request);
void end_reply(Buffer& reply);

} // namespace fbsgw::modbus::tcp
