// The master's side of commands 44 to 47: builds a request and reads its reply.
#pragma once

#include "fatek/frame.hpp"
#include "memory/element.hpp"

namespace fbsgw::fatek {

// A run of relays or 16-bit elements. Values travel one to a word, relays as 0 or 1.
struct Request {
    std::uint8_t station = 0;
    bool writes = false;
    Range range;

    [[nodiscard]] Command command() const;
};

void encode(const Request& request, ConstWords values, Buffer& frame);

// The slave's error digit, or nothing if `reply` is no answer to this request. A read that succeeds fills `values`.
std::optional<Error> read_reply(const Request& request, const Frame& reply, Words values);

} // namespace fbsgw::fatek
