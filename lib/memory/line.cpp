#include "memory/line.hpp"

#include "base/bytes.hpp"
#include "base/text.hpp"
#include "memory/special.hpp"

namespace fbsgw {
namespace {

constexpr std::array<unsigned, 15> speeds{4800, 9600,  19200, 38400, 76800,  153600, 307200, 614400,
                                          7200, 14400, 28800, 57600, 115200, 230400, 921600};
constexpr unsigned user_speed = speeds.size();

constexpr unsigned speed_mask = 0x0F;
constexpr unsigned two_stop_bits = 0x10;
constexpr unsigned parity_on = 0x20;
constexpr unsigned eight_data_bits = 0x40;
constexpr unsigned odd_parity = 0x80;

constexpr unsigned oscillator = 18'432'000;
constexpr unsigned smallest_divisor = 15;
constexpr unsigned largest_divisor = 16383;

constexpr unsigned slowest_baud = 300;
constexpr unsigned fastest_baud = 12'000'000; // of the fastest USB adapters

constexpr unsigned divide_oscillator(unsigned by) {
    return (oscillator + by / 2) / by;
}

constexpr unsigned speed_of(unsigned divisor) {
    return divide_oscillator(divisor + 1);
}

// 0 unless an FBs could work with that speed. A UART tolerates about 4%, and the other end may need its half.
constexpr unsigned divisor_for(unsigned baud) {
    if (baud < speed_of(largest_divisor) || baud > speed_of(smallest_divisor)) {
        return 0;
    }
    const auto divisor = divide_oscillator(baud) - 1;
    const auto nearest = speed_of(divisor);
    return std::max(baud, nearest) - std::min(baud, nearest) <= baud / 50 ? divisor : 0;
}

constexpr unsigned bits_for(Parity parity) {
    switch (parity) {
    case Parity::none: return 0;
    case Parity::even: return parity_on;
    case Parity::odd: return parity_on | odd_parity;
    default: return odd_parity;
    }
}

std::optional<unsigned> decode_speed(LineWords words, const std::optional<Line>& configured) {
    if (!words.has_user_speed()) {
        return speeds[words.parameters & speed_mask];
    }
    if (configured && encode_line(*configured).has_user_speed() && words.divisor == divisor_for(configured->baud)) {
        return configured->baud;
    }
    const bool is_valid = words.divisor >= smallest_divisor && words.divisor <= largest_divisor;
    return is_valid ? std::optional{speed_of(words.divisor)} : std::nullopt;
}

Parity decode_parity(unsigned bits, const std::optional<Line>& configured) {
    if (configured && (bits & (parity_on | odd_parity)) == bits_for(configured->parity)) {
        return configured->parity;
    }
    const auto parity = (bits & odd_parity) != 0 ? Parity::odd : Parity::even;
    return (bits & parity_on) != 0 ? parity : Parity::none;
}

} // namespace

bool LineWords::has_user_speed() const {
    return (parameters & speed_mask) == user_speed;
}

std::optional<Line> decode_line(LineWords words, const std::optional<Line>& configured) {
    const unsigned bits = words.parameters;
    const auto baud = decode_speed(words, configured);
    if (high_byte(bits) != special::key_56 || !baud) {
        return std::nullopt;
    }
    return Line{
        .baud = *baud,
        .data_bits = (bits & eight_data_bits) != 0 ? 8U : 7U,
        .parity = decode_parity(bits, configured),
        .stop_bits = (bits & two_stop_bits) != 0 ? 2U : 1U,
    };
}

LineWords encode_line(const Line& line) {
    const auto code = static_cast<unsigned>(std::ranges::find(speeds, line.baud) - speeds.begin());
    const auto bits = code | (line.stop_bits == 2 ? two_stop_bits : 0) | (line.data_bits == 8 ? eight_data_bits : 0) |
                      bits_for(line.parity);
    return {make_word(special::key_56, bits),
            static_cast<std::uint16_t>(code == user_speed ? divisor_for(line.baud) : 0)};
}

Line parse_line(std::string_view text) {
    const auto upper = upper_case(trimmed(text));
    const auto split = std::min(upper.find_first_not_of(decimal_digits), upper.size());
    const auto baud = to_number(std::string_view{upper}.substr(0, split));

    // Tools differ in their separators, and in where they put the parity.
    std::string letters;
    std::string digits;
    for (const char c : upper.substr(split)) {
        if (std::string_view{" ,-/"}.find(c) == std::string_view::npos) {
            (decimal_digits.find(c) == std::string_view::npos ? letters : digits) += c;
        }
    }
    if (!baud || letters.size() != 1 || digits.size() != 2) {
        throw BadInput{"{} is not a line setting; write the speed, data bits, parity and stop bits, as in 9600 8N1",
                       in_quotes(text)};
    }
    if (digits[0] != '7' && digits[0] != '8') {
        throw BadInput{"the FBs has 7 or 8 data bits, not {}", digits[0]};
    }
    if (letters.find_first_not_of("NEOMS") != std::string::npos) {
        throw BadInput{"the parity is N (none), E (even), O (odd), M (mark) or S (space), not {}", in_quotes(letters)};
    }
    if (digits[1] != '1' && digits[1] != '2') {
        throw BadInput{"the FBs has 1 or 2 stop bits, not {}", digits[1]};
    }
    if (*baud < slowest_baud || *baud > fastest_baud) {
        throw BadInput{"{} baud is out of range; a line runs from {} to {} baud", *baud, slowest_baud, fastest_baud};
    }
    return {*baud, digits[0] == '7' ? 7U : 8U, static_cast<Parity>(letters[0]), digits[1] == '1' ? 1U : 2U};
}

std::string to_string(const Line& line) {
    return fmt::format("{} {}{}{}", line.baud, line.data_bits, static_cast<char>(line.parity), line.stop_bits);
}

} // namespace fbsgw
