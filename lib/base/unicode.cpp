#include "base/unicode.hpp"

#include "base/text.hpp"

#include <array>
#include <bit>

namespace fbsgw {
namespace {

// DEL, the C1 controls, and the separators of lines and paragraphs. JSON lets all of these stand in a string.
bool is_high_control(char32_t code) {
    return (code >= 0x7F && code <= 0x9F) || code == 0x2028 || code == 0x2029;
}

} // namespace

std::string_view take_character(std::string_view& text) {
    std::size_t size = 1;
    while (size < text.size() && continues_character(text[size])) {
        ++size;
    }
    const auto character = text.substr(0, size);
    text.remove_prefix(size);
    return character;
}

// RFC 3629, section 3.
std::optional<char32_t> code_of(std::string_view character) {
    constexpr std::array<char32_t, 5> lowest_of_size{0, 0, 0x80, 0x800, 0x1'0000};
    const auto first = static_cast<unsigned char>(character.front());
    const auto size = static_cast<std::size_t>(std::countl_one(first));
    if (size == 0 && character.size() == 1) {
        return first;
    }
    if (size < 2 || size > 4 || size != character.size()) {
        return std::nullopt;
    }
    char32_t code = first & (0x7FU >> size);
    for (const char byte : character.substr(1)) {
        code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
    }
    if (code < lowest_of_size.at(size) || code > 0x10'FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
        return std::nullopt;
    }
    return code;
}

bool is_bidi_control(char32_t code) {
    return code == 0x061C || code == 0x200E || code == 0x200F || (code >= 0x202A && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

std::string without_controls(std::string_view text) {
    std::string safe;
    safe.reserve(text.size());
    while (!text.empty()) {
        const auto character = take_character(text);
        const auto code = code_of(character);
        if (!code || *code < ' ') {
            safe += printable(character);
        } else if (is_high_control(*code) || is_bidi_control(*code)) {
            safe += fmt::format("\\u{:04X}", static_cast<std::uint32_t>(*code));
        } else {
            safe += character;
        }
    }
    return safe;
}

} // namespace fbsgw
