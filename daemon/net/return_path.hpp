// Where a datagram has come from, and which of this machine's addresses it was sent to.
#pragma once

#include "base/bytes.hpp"

#include <netinet/in.h>

#include <optional>

namespace fbsgw::io {

// Left alone, the kernel gives a reply the source address of its route. A client with a connected socket, or a firewall
// on the way, drops one that does not come from the address asked: RFC 1122 section 4.1.3.5.
class ReturnPath {
public:
    // For a socket from BoundSocket::udp(). Nothing if there is no datagram.
    std::optional<Bytes> receive(int socket, std::span<std::uint8_t> room);
    // Never waits. What does not fit is lost.
    void send(int socket, Bytes datagram);

    [[nodiscard]] const sockaddr& sender() const { return reinterpret_cast<const sockaddr&>(sender_); }

private:
    void note_address_asked(const cmsghdr& note);

    sockaddr_storage sender_{};
    socklen_t sender_size_ = 0;
    // An IPv4 datagram on an IPv6 socket has both, and only the first says what to do about a broadcast.
    std::optional<in_pktinfo> source_v4_;
    std::optional<in6_pktinfo> source_v6_;
};

} // namespace fbsgw::io
