// The check values that end a frame.
#pragma once

#include "base/bytes.hpp"

namespace fbsgw {

inline constexpr std::uint16_t crc16_start = 0xFFFF;
inline constexpr std::size_t crc16_size = 2;

// CRC-16/MODBUS. Over a frame and its own CRC it gives zero.
std::uint16_t crc16(Bytes bytes, std::uint16_t crc = crc16_start);

// Ends `frame` with its CRC, low byte first.
void append_crc16(Buffer& frame);

// The sum of the bytes, modulo 256.
std::uint8_t sum8(Bytes bytes);

// The CRC-32 of zlib and Ethernet.
std::uint32_t crc32(Bytes bytes);

} // namespace fbsgw
