// What a reply shows of its request. RTU, ASCII and FATEK number no frame, so two replies of one shape look alike.
#pragma once

#include "line/protocol.hpp"

namespace fbsgw::link {

// Requests and replies are messages here: for Modbus the station and the PDU, and for FATEK the whole frame.
struct ReplyShape {
    enum class Kind : std::uint8_t {
        unknown,      // only the function is known
        data,         // value: its length
        confirmation, // value: the address that was written
        refusal,      // an exception or an error digit, which fits any request of its function
    };

    std::uint8_t function = 0; // or FATEK command
    Kind kind = Kind::unknown;
    std::uint16_t value = 0;
};

bool only_reads(Protocol protocol, Bytes request);
ReplyShape expected_shape(Protocol protocol, Bytes request);
// Nothing if it cannot be a reply.
std::optional<ReplyShape> shape_of(Protocol protocol, Bytes reply);

// A read whose reply cannot be taken for that of some other request. A station that answers it has no older reply left.
enum class CheckRequest : std::uint8_t {
    shorter_read, // from the other request's address, which even the simplest device is likely to answer
    longer_read,
    status, // Modbus function 17, or FATEK command 40
    // The other request itself, for a device that ignores all else. Each reply settles one that it might be taken for.
    repeat,
};

// Returns the kind that it has made, which is `status` if the request has no address to read from.
CheckRequest encode_check(Protocol protocol, Bytes request, CheckRequest kind, Buffer& message);

} // namespace fbsgw::link
