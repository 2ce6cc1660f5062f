// A range of IP addresses, for saying which clients a listener takes.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

struct sockaddr;

namespace fbsgw::io {

// An IPv4 address is kept in its IPv6 form, ::ffff:a.b.c.d, which is how a listener on [::] sees it.
struct Ip {
    std::array<std::uint8_t, 16> bytes{};

    auto operator<=>(const Ip&) const = default;
    [[nodiscard]] bool is_loopback() const;
};

// Throws BadInput.
Ip parse_ip(std::string_view text);
Ip ip_of(const sockaddr& address);
std::string to_string(const Ip& ip);

struct IpRange {
    Ip first;
    unsigned prefix = 0; // in bits, of the IPv6 form

    bool operator==(const IpRange&) const = default;
    [[nodiscard]] bool contains(const Ip& ip) const;
};

// "192.168.1.0/24", "fd00::/8", or one address. Throws BadInput.
IpRange parse_ip_range(std::string_view text);

} // namespace fbsgw::io
