// Somewhere on the network that we connect to, and the steps of getting there.
#pragma once

#include "io/descriptor.hpp"

#include <sys/socket.h>

#include <optional>
#include <vector>

namespace fbsgw::io {

struct Endpoint {
    std::string host; // a name, or an address in digits
    std::uint16_t port = 0;
    bool is_udp = false;
    bool is_rfc2217 = false;
    bool is_tls = false;

    bool operator==(const Endpoint&) const = default;
};

// "plc7:500" or "[fd00::7]:500". Throws BadInput.
Endpoint parse_endpoint(std::string_view text, std::optional<std::uint16_t> usual_port = {});
// The same behind tcp://, udp://, tls:// or rfc2217://. Nothing if it opens with none of them.
std::optional<Endpoint> parse_url(std::string_view text);
std::string to_string(const Endpoint& endpoint);

struct SocketAddress {
    sockaddr_storage bytes{};
    socklen_t size = 0;
};

// Without waiting. Empty if the host is a name.
std::vector<SocketAddress> addresses_in_digits(const Endpoint& endpoint);

// The rest throw Problem.

// This may block for many seconds.
std::vector<SocketAddress> look_up(const Endpoint& endpoint);
// The socket becomes writable when the attempt is over, and finish_connecting() then says how it has gone.
Descriptor begin_connecting(const SocketAddress& address, bool is_udp);
void finish_connecting(int socket);

} // namespace fbsgw::io
