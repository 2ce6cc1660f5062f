// The characters of UTF-8 text, and which of them act on a terminal.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fbsgw {

constexpr bool continues_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80;
}

// Takes one character off the front of `text`, which is not empty.
std::string_view take_character(std::string_view& text);

// Nothing if the bytes are not UTF-8.
std::optional<char32_t> code_of(std::string_view character);

// Unicode's property Bidi_Control. These change the order in which the rest of a line is shown.
bool is_bidi_control(char32_t code);

// Keeps the letters of every language. A control is written as \x1B or \u202E, and a byte that is not UTF-8 as \x9B.
// So a line of JSON stays valid, and keeps its values.
std::string without_controls(std::string_view text);

} // namespace fbsgw
