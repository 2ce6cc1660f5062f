// The hexadecimal digits of the two text protocols.
#pragma once

#include "base/bytes.hpp"

#include <optional>

namespace fbsgw {

inline constexpr std::string_view hex_alphabet = "0123456789ABCDEF";

constexpr std::optional<unsigned> hex_digit(char c) {
    if (c >= '0' && c <= '9') {
        return c - '0';
    }
    if (c >= 'A' && c <= 'F') {
        return c - 'A' + 10;
    }
    if (c >= 'a' && c <= 'f') {
        return c - 'a' + 10;
    }
    return std::nullopt;
}

// Up to eight digits, in either case.
constexpr std::optional<std::uint32_t> from_hex(std::string_view digits) {
    std::uint32_t value = 0;
    for (const char c : digits) {
        const auto digit = hex_digit(c);
        if (!digit) {
            return std::nullopt;
        }
        value = value << 4 | *digit;
    }
    return value;
}

inline void push_hex(Buffer& out, std::uint32_t value, unsigned digits) {
    const auto field = out.extend(digits);
    for (auto c = field.rbegin(); c != field.rend(); ++c, value >>= 4) {
        *c = static_cast<std::uint8_t>(hex_alphabet[value & 0xFU]);
    }
}

} // namespace fbsgw
