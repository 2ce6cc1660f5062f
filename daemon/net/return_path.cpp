#include "net/return_path.hpp"

#include <sys/socket.h>

namespace fbsgw::io {
namespace {

struct alignas(cmsghdr) Ancillary {
    std::array<std::uint8_t, CMSG_SPACE(sizeof(in_pktinfo)) + CMSG_SPACE(sizeof(in6_pktinfo))> bytes{};
};

msghdr message_of(sockaddr_storage& peer, socklen_t peer_size, iovec& data, Ancillary& ancillary) {
    msghdr message{};
    message.msg_name = &peer;
    message.msg_namelen = peer_size;
    message.msg_iov = &data;
    message.msg_iovlen = 1;
    message.msg_control = ancillary.bytes.data();
    message.msg_controllen = ancillary.bytes.size();
    return message;
}

template <typename Info>
Info info_in(const cmsghdr& note) {
    Info info{};
    std::memcpy(&info, CMSG_DATA(&note), sizeof info);
    return info;
}

template <typename Info>
void attach(msghdr& message, int level, int type, const Info& info) {
    auto* const note = static_cast<cmsghdr*>(message.msg_control);
    note->cmsg_level = level;
    note->cmsg_type = type;
    note->cmsg_len = CMSG_LEN(sizeof info);
    std::memcpy(CMSG_DATA(note), &info, sizeof info);
    message.msg_controllen = CMSG_SPACE(sizeof info);
}

} // namespace

std::optional<Bytes> ReturnPath::receive(int socket, std::span<std::uint8_t> room) {
    iovec data{room.data(), room.size()};
    Ancillary ancillary;
    auto message = message_of(sender_, sizeof sender_, data, ancillary);
    const auto size = recvmsg(socket, &message, MSG_DONTWAIT);
    if (size < 0) {
        return std::nullopt;
    }
    sender_size_ = message.msg_namelen;
    source_v4_.reset();
    source_v6_.reset();
    for (auto* note = CMSG_FIRSTHDR(&message); note != nullptr; note = CMSG_NXTHDR(&message, note)) {
        note_address_asked(*note);
    }
    return room.first(static_cast<std::size_t>(size));
}

// The routing table still chooses the interface, unless the address has a meaning only on its own link.
void ReturnPath::note_address_asked(const cmsghdr& note) {
    if (note.cmsg_level == IPPROTO_IP && note.cmsg_type == IP_PKTINFO) {
        // For a broadcast this is the interface's own address.
        source_v4_ = in_pktinfo{0, info_in<in_pktinfo>(note).ipi_spec_dst, {}};
    } else if (note.cmsg_level == IPPROTO_IPV6 && note.cmsg_type == IPV6_PKTINFO) {
        const auto asked = info_in<in6_pktinfo>(note);
        if (!IN6_IS_ADDR_MULTICAST(&asked.ipi6_addr)) {
            source_v6_ = in6_pktinfo{asked.ipi6_addr, IN6_IS_ADDR_LINKLOCAL(&asked.ipi6_addr) ? asked.ipi6_ifindex : 0};
        }
    }
}

void ReturnPath::send(int socket, Bytes datagram) {
    iovec data{const_cast<std::uint8_t*>(datagram.data()), datagram.size()}; // which is only read
    Ancillary ancillary;
    auto message = message_of(sender_, sender_size_, data, ancillary);
    if (source_v4_) {
        attach(message, IPPROTO_IP, IP_PKTINFO, *source_v4_);
    } else if (source_v6_) {
        attach(message, IPPROTO_IPV6, IPV6_PKTINFO, *source_v6_);
    } else {
        message.msg_controllen = 0;
    }
    sendmsg(socket, &message, MSG_DONTWAIT);
}

} // namespace fbsgw::io
