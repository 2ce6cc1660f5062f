#include "net/sockets.hpp"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

namespace fbsgw::io {
namespace {

// A client that vanishes without a word is found out after 60 + 3 x 10 s, and its slot is free again.
constexpr int keepalive_idle = 60;
constexpr int keepalive_interval = 10;
constexpr int keepalive_probes = 3;

// In each direction. Left alone, the kernel would hold megabytes for a client that floods us or does not read.
constexpr int socket_buffer = 65536;

constexpr mode_t owner_and_group = 0660;

void set_option(int socket, int level, int option, int value) {
    checked(setsockopt(socket, level, option, &value, sizeof value), "set a socket option");
}

void tune_stream(int socket, int idle, int interval) {
    set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(socket, SOL_SOCKET, SO_SNDBUF, socket_buffer);
    set_option(socket, SOL_SOCKET, SO_RCVBUF, socket_buffer);
    set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, idle);
    set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, interval);
    set_option(socket, IPPROTO_TCP, TCP_KEEPCNT, keepalive_probes);
}

// Returns the address as the kernel has completed it.
template <typename SocketAddress>
SocketAddress bind_to(int socket, SocketAddress address) {
    auto* const generic = reinterpret_cast<sockaddr*>(&address);
    socklen_t size = sizeof address;
    checked(bind(socket, generic, size), "listen there");
    getsockname(socket, generic, &size);
    return address;
}

} // namespace

// Without the limit, requests would queue up for a quarter of an hour behind a pulled cable, and all arrive afterwards.
void tune_for_device(int socket) {
    constexpr int idle_seconds = 5;
    constexpr int longest_unacknowledged_ms = 10'000;
    tune_stream(socket, idle_seconds, idle_seconds);
    set_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, longest_unacknowledged_ms);
}

void tune_for_broker(int socket) {
    set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(socket, SOL_SOCKET, SO_SNDBUF, socket_buffer);
}

void Cork::set(int value) const {
    setsockopt(socket_, IPPROTO_TCP, TCP_CORK, &value, sizeof value);
}

std::size_t unacknowledged_bytes(int socket) {
    int count = 0;
    ioctl(socket, TIOCOUTQ, &count);
    return static_cast<std::size_t>(count);
}

void drop_unacknowledged_bytes(int socket) {
    if (unacknowledged_bytes(socket) != 0) {
        const linger at_once{1, 0};
        setsockopt(socket, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    }
}

BoundSocket::BoundSocket(int family, int type)
    : family_{family}, socket_{checked(socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "make a socket")} {}

BoundSocket BoundSocket::on_network(const Address& address, int type) {
    sockaddr_in v4{AF_INET, htons(address.port), {}, {}};
    sockaddr_in6 v6{AF_INET6, htons(address.port), 0, {}, 0};
    const bool is_v6 = inet_pton(AF_INET6, address.host.c_str(), &v6.sin6_addr) == 1;
    inet_pton(AF_INET, address.host.c_str(), &v4.sin_addr);
    BoundSocket bound{is_v6 ? AF_INET6 : AF_INET, type};
    if (type == SOCK_STREAM) {
        set_option(bound.descriptor(), SOL_SOCKET, SO_REUSEADDR, 1);
    } else {
        // For ReturnPath. An IPv6 socket takes IPv4 too.
        set_option(bound.descriptor(), IPPROTO_IP, IP_PKTINFO, 1);
        if (is_v6) {
            set_option(bound.descriptor(), IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
        }
    }
    const auto port = is_v6 ? bind_to(bound.descriptor(), v6).sin6_port : bind_to(bound.descriptor(), v4).sin_port;
    bound.name_ = to_string(Address{address.host, ntohs(port)});
    return bound;
}

// Accepted connections inherit these options.
BoundSocket BoundSocket::tcp(const Address& address) {
    auto bound = on_network(address, SOCK_STREAM);
    const int socket = bound.descriptor();
    tune_stream(socket, keepalive_idle, keepalive_interval);
    checked(listen(socket, SOMAXCONN), "listen there");
    return bound;
}

BoundSocket BoundSocket::udp(const Address& address) {
    return on_network(address, SOCK_DGRAM);
}

BoundSocket BoundSocket::local(const std::filesystem::path& path) {
    BoundSocket bound{AF_UNIX, SOCK_STREAM};
    bound.path_.emplace(path, std::filesystem::file_type::socket);
    bound.name_ = path.string();
    sockaddr_un address{AF_UNIX, {}};
    bound.name_.copy(address.sun_path, sizeof address.sun_path - 1);
    bind_to(bound.descriptor(), address);
    checked(chmod(path.c_str(), owner_and_group), "set its permissions");
    checked(listen(bound.descriptor(), SOMAXCONN), "listen there");
    return bound;
}

} // namespace fbsgw::io
