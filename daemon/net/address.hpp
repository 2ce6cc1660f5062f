// The address that a listener binds to.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace fbsgw::io {

struct Address {
    std::string host = "127.0.0.1"; // in digits, so that nothing is ever looked up
    std::uint16_t port = 0;         // 0 is any free one

    bool operator==(const Address&) const = default;

    [[nodiscard]] bool overlaps(const Address& other) const;
};

// "127.0.0.1:502", "[::1]:502", or a port alone for loopback. Throws BadInput.
Address parse_address(std::string_view text);
std::string to_string(const Address& address);

} // namespace fbsgw::io
