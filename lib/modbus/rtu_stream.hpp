// Finds RTU requests in what a client sends over TCP, where no silence marks the end of a frame.
#pragma once

#include "base/frame_bounds.hpp"

namespace fbsgw::modbus::rtu {

// The length of the request with a right CRC that `input` opens with, or 0.
std::size_t request_at(Bytes input);
// The same, for those functions whose length the standard fixes. Other bytes seldom pass this by chance.
std::size_t standard_request_at(Bytes input);

// `unfinished` is how many of these bytes were there at the last call. A client that starts a new request behind them
// has given them up. Nothing in the data of a damaged request is taken for a frame.
FrameBounds cut_stream(Bytes input, std::size_t unfinished);

} // namespace fbsgw::modbus::rtu
