// The protocols that have masters and slaves.
#pragma once

#include "fatek/frame.hpp"
#include "modbus/ascii.hpp"
#include "modbus/rtu.hpp"
#include "modbus/tcp.hpp"

namespace fbsgw::link {

enum class Protocol : std::uint8_t { fatek, modbus_rtu, modbus_ascii, modbus_tcp };

inline constexpr std::array<std::string_view, 4> protocol_names{"fatek", "modbus-rtu", "modbus-ascii", "modbus-tcp"};

constexpr std::string_view name_of(Protocol protocol) {
    return protocol_names[static_cast<std::size_t>(protocol)];
}

constexpr Line line_for(Protocol protocol, const Line& line) {
    return protocol == Protocol::modbus_rtu ? line.with_8_bits() : line;
}

inline FrameBounds find_frame(Protocol protocol, Bytes input, modbus::rtu::Awaited awaited, bool silent) {
    switch (protocol) {
    case Protocol::modbus_rtu: return modbus::rtu::find_frame(input, awaited, silent);
    case Protocol::modbus_ascii: return modbus::ascii::find_frame(input);
    case Protocol::modbus_tcp: return modbus::tcp::find_frame(input);
    case Protocol::fatek: break;
    }
    return fatek::find_frame(input);
}

// The station and PDU in a Modbus frame of any kind, or nothing if it is corrupt. ASCII is decoded into `scratch`.
inline Bytes unwrap_modbus(Protocol protocol, Bytes frame, Buffer& scratch) {
    if (protocol == Protocol::modbus_rtu) {
        return modbus::rtu::message_of(frame);
    }
    if (protocol == Protocol::modbus_tcp) {
        return modbus::tcp::message_of(frame);
    }
    return modbus::ascii::decode(frame, scratch) ? scratch.bytes() : Bytes{};
}

// A message is a Modbus station and PDU, or a whole FATEK frame.
inline std::uint8_t station_of(Protocol protocol, Bytes message) {
    return protocol == Protocol::fatek ? fatek::fields_of(message).station : message[0];
}

// For a serial line.
inline void wrap_modbus(Protocol protocol, Bytes message, Buffer& frame) {
    if (protocol == Protocol::modbus_rtu) {
        modbus::rtu::encode(message, frame);
    } else {
        modbus::ascii::encode(message, frame);
    }
}

} // namespace fbsgw::link
