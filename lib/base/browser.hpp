// Knows the first bytes of what a web page can make a browser send to any address and port.
//
// A page chooses bytes further on, in a body, a header or a user name, and a framer that skips noise would find a
// request in them. So a client is judged by its opening, before any framer sees it.
#pragma once

#include "base/bytes.hpp"

namespace fbsgw {

enum class BrowserProtocol : std::uint8_t {
    none,
    undecided, // more bytes are needed
    http,      // WebSocket too
    tls,
    stun, // WebRTC's ICE and TURN
    quic, // has no marks of its own, so only a datagram's framer can tell it
};

// `opening` starts with a client's very first byte. Further bytes change no verdict but `undecided`.
BrowserProtocol browser_protocol_of(Bytes opening);

} // namespace fbsgw
