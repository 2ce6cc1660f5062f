// A serial line's speed and framing, and their form in a parameter register.
#pragma once

#include "base/time.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace fbsgw {

enum class Parity : char { none = 'N', even = 'E', odd = 'O', mark = 'M', space = 'S' };

struct Line {
    unsigned baud = 9600;
    unsigned data_bits = 7;
    Parity parity = Parity::even;
    unsigned stop_bits = 1;

    bool operator==(const Line&) const = default;

    [[nodiscard]] constexpr unsigned character_bits() const {
        return 1 + data_bits + (parity == Parity::none ? 0 : 1) + stop_bits;
    }

    // Rounded up, since most uses are silences that must not fall short.
    [[nodiscard]] constexpr Duration bit_times(unsigned bits) const {
        return (bits * Duration{1s} + Duration{baud - 1}) / baud;
    }

    // The two ends of a line may be about 4% apart, and one of them may take most of that.
    [[nodiscard]] constexpr bool tolerates(unsigned other_baud) const {
        return (other_baud > baud ? other_baud - baud : baud - other_baud) <= baud * 3 / 100;
    }

    [[nodiscard]] constexpr Line with_8_bits() const { return {baud, 8, parity, stop_bits}; }
};

struct LineWords {
    std::uint16_t parameters = 0;
    std::uint16_t divisor = 0; // only a user speed has one

    bool operator==(const LineWords&) const = default;

    [[nodiscard]] bool has_user_speed() const;
};

// The registers cannot hold every line. While they show the speed or the parity of `configured`, it is that exactly.
std::optional<Line> decode_line(LineWords words, const std::optional<Line>& configured = {});

// A speed outside the FBs's list becomes the nearest user speed, with a divisor of 0 if none is near. Mark and space
// become the odd bit without the parity bit. An FBs needs neither code, so any setting of its own differs from them.
LineWords encode_line(const Line& line);

// "9600 8N1" or "9600,N,8,1". Throws BadInput.
Line parse_line(std::string_view text);
std::string to_string(const Line& line);

} // namespace fbsgw
