// Small tools for the text of a map's cells, which is always valid UTF-8.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fbsgw::importer {

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}
constexpr bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
constexpr bool is_ascii(char c) {
    return static_cast<unsigned char>(c) < 0x80;
}

// Takes all that is in `alphabet` off the front.
std::string_view take_while(std::string_view& text, std::string_view alphabet);

// One line: each run of blanks and control characters becomes one space, and invisible characters go.
std::string one_line(std::string_view text);
// At most that many bytes, and never half a character.
std::string_view shortened(std::string_view text, std::size_t bytes);
// In quotes for a message. Unlike `in_quotes()`, it keeps the letters of every language.
std::string shown(std::string_view text);

// In lower case, without blanks or punctuation: "Data_Type:" and "data type" are both "datatype".
std::string bare(std::string_view text);
// The parts between the separators, trimmed, without the empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);
// The place of `word` in a list with spaces between its words.
std::optional<std::size_t> place_in(std::string_view list, std::string_view word);
inline bool is_in(std::string_view list, std::string_view word) {
    return place_in(list, word).has_value();
}

inline bool is_not_available(std::string_view cell) {
    return is_in("n/a N/A n.a. N.A.", cell);
}

} // namespace fbsgw::importer
