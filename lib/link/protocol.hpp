// The three protocols that a port speaks both as a slave and as a master.
#pragma once

#include "fatek/frame.hpp"
#include "modbus/ascii.hpp"
#include "modbus/rtu.hpp"

namespace fbsgw::link {

enum class Protocol : std::uint8_t { fatek, modbus_rtu, modbus_ascii };

inline constexpr std::array<std::string_view, 3> protocol_names{"fatek", "modbus-rtu", "modbus-ascii"};

constexpr std::string_view name_of(Protocol protocol) {
    return protocol_names[static_cast<std::size_t>(protocol)];
}

constexpr Line line_for(Protocol protocol, const Line& line) {
    return protocol == Protocol::modbus_rtu ? line.with_8_bits() : line;
}

inline Cut cut_frame(Protocol protocol, Bytes input, modbus::rtu::Awaited awaited, bool silent) {
    if (protocol == Protocol::modbus_rtu) {
        return modbus::rtu::cut(input, awaited, silent);
    }
    return protocol == Protocol::fatek ? fatek::cut(input) : modbus::ascii::cut(input);
}

// The station and PDU in a Modbus frame of either kind, or nothing if it is corrupt. ASCII is decoded into `scratch`.
inline Bytes unwrap_modbus(Protocol protocol, Bytes frame, Buffer& scratch) {
    if (protocol == Protocol::modbus_rtu) {
        return modbus::rtu::message_of(frame);
    }
    return modbus::ascii::decode(frame, scratch) ? scratch.bytes() : Bytes{};
}

inline void wrap_modbus(Protocol protocol, Bytes message, Buffer& frame) {
    if (protocol == Protocol::modbus_rtu) {
        modbus::rtu::encode(message, frame);
    } else {
        modbus::ascii::encode(message, frame);
    }
}

} // namespace fbsgw::link
