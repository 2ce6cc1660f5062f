// Modbus RTU framing.
//
// The standard ends a frame with silence, but Linux does not see the wire's timing: an adapter may hold bytes back for
// tens of milliseconds or hand over three frames at once. So a frame is found by its station, its function, the length
// that these imply and its CRC, all together. Other stations' frames are followed in the same way and stepped over
// whole, so that nothing in their data is taken for a frame.
#pragma once

#include "base/frame_bounds.hpp"
#include "memory/line.hpp"

#include <optional>

namespace fbsgw::modbus::rtu {

inline constexpr std::size_t longest_frame = 256;

enum class Shape : std::uint8_t { request, reply };

// What the reader waits for: a slave for requests to itself, a master for a reply from the station that it asked.
struct Awaited {
    std::uint8_t station = 0;
    Shape shape = Shape::request;
};

// `silent` says that no more bytes of an unfinished frame will come, which turns its start into noise.
FrameBounds find_frame(Bytes input, Awaited awaited, bool silent);

// Whether a frame that find_frame() found has the length of a request.
bool is_request(Bytes frame);

// What the first two bytes or more tell about a request's length, with its CRC.
struct RequestLength {
    std::size_t usual = 0; // 0 if there is none; while a byte count has not arrived, the least that it can be
    bool is_fixed = false; // otherwise only the CRC can tell
};
RequestLength request_length(Bytes head);

// A message is a station and a PDU.
// The length of a reply's message, from its first three bytes. Nothing if its function does not fix that.
std::optional<std::size_t> reply_length(Bytes head);
Bytes message_of(Bytes frame);
void encode(Bytes message, Buffer& frame);

// The silence that the standard asks for between frames.
Duration frame_gap(const Line& line);

} // namespace fbsgw::modbus::rtu
