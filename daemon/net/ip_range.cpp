#include "net/ip_range.hpp"

#include "base/text.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <cstring>

namespace fbsgw::io {
namespace {

constexpr unsigned v6_bits = 128;
constexpr unsigned v4_bits = 32;
constexpr std::size_t v4_at = 12;
constexpr IpRange all_v4{{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF}}, v6_bits - v4_bits};

Ip first_of(Ip ip, unsigned prefix) {
    for (auto& byte : ip.bytes) {
        const auto kept = std::min(prefix, 8U);
        byte &= static_cast<std::uint8_t>(0xFF00U >> kept);
        prefix -= kept;
    }
    return ip;
}

} // namespace

bool Ip::is_loopback() const {
    return all_v4.contains(*this) ? bytes[v4_at] == IN_LOOPBACKNET : *this == parse_ip("::1");
}

Ip parse_ip(std::string_view text) {
    const std::string digits{trimmed(text)};
    auto ip = all_v4.first;
    if (inet_pton(AF_INET, digits.c_str(), &ip.bytes[v4_at]) != 1 &&
        inet_pton(AF_INET6, digits.c_str(), ip.bytes.data()) != 1) {
        throw BadInput{"{} is not an IP address; write it in digits, as in 192.168.1.10", in_quotes(text)};
    }
    return ip;
}

Ip ip_of(const sockaddr& address) {
    auto ip = all_v4.first;
    if (address.sa_family == AF_INET) {
        std::memcpy(&ip.bytes[v4_at], &reinterpret_cast<const sockaddr_in&>(address).sin_addr, sizeof(in_addr));
    } else if (address.sa_family == AF_INET6) {
        std::memcpy(ip.bytes.data(), &reinterpret_cast<const sockaddr_in6&>(address).sin6_addr, sizeof(in6_addr));
    }
    return ip;
}

std::string to_string(const Ip& ip) {
    std::array<char, INET6_ADDRSTRLEN> text{};
    const bool is_v4 = all_v4.contains(ip);
    return inet_ntop(is_v4 ? AF_INET : AF_INET6, &ip.bytes[is_v4 ? v4_at : 0], text.data(), text.size());
}

bool IpRange::contains(const Ip& ip) const {
    return first_of(ip, prefix) == first;
}

IpRange parse_ip_range(std::string_view text) {
    const auto slash = text.find('/');
    const auto digits = text.substr(0, slash);
    const auto ip = parse_ip(digits);
    const auto bits = digits.find(':') == std::string_view::npos ? v4_bits : v6_bits;
    const auto length =
        slash == std::string_view::npos ? bits : to_number(trimmed(text.substr(slash + 1))).value_or(bits + 1);
    if (length > bits) {
        throw BadInput{"{} needs a prefix length of 0 to {} behind its '/', as in 192.168.1.0/24", in_quotes(text),
                       bits};
    }
    const auto prefix = v6_bits - bits + length;
    if (first_of(ip, prefix) != ip) {
        throw BadInput{"{} mixes a host and a network; write {} for the one or {}/{} for the other", in_quotes(text),
                       to_string(ip), to_string(first_of(ip, prefix)), length};
    }
    return {ip, prefix};
}

} // namespace fbsgw::io
