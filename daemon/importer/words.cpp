#include "importer/words.hpp"

#include "base/text.hpp"
#include "base/unicode.hpp"

#include <algorithm>

namespace fbsgw::importer {
namespace {

bool is_blank(char32_t code) {
    return code <= ' ' || (code >= 0x7F && code <= 0xA0) || (code >= 0x2000 && code <= 0x200A) || code == 0x2028 ||
           code == 0x2029 || code == 0x202F || code == 0x3000;
}

// The soft hyphen, marks of no width, those that turn the direction of writing, and what YAML does not allow.
bool is_invisible(char32_t code) {
    return code == 0xAD || code == 0x200B || is_bidi_control(code) || (code >= 0x2060 && code <= 0x2065) ||
           code == 0xFEFF || code == 0xFFFE || code == 0xFFFF;
}

// A Chinese or Japanese keyboard may give letters, digits and the signs of numbers in their full-width forms.
std::string in_half_width(std::string_view character, char32_t code) {
    const auto c = code >= 0xFF01 && code <= 0xFF5E ? static_cast<char>(code - 0xFEE0) : ' ';
    return is_letter(c) || is_digit(c) || std::string_view{"+-./%"}.find(c) != std::string_view::npos
               ? std::string(1, c)
               : std::string{character};
}

} // namespace

std::string_view take_while(std::string_view& text, std::string_view alphabet) {
    const auto taken = text.substr(0, text.find_first_not_of(alphabet));
    text.remove_prefix(taken.size());
    return taken;
}

std::string one_line(std::string_view text) {
    std::string line;
    bool follows_blank = false;
    while (!text.empty()) {
        const auto character = take_character(text);
        const auto code = code_of(character).value_or(' ');
        if (is_blank(code)) {
            follows_blank = !line.empty();
        } else if (!is_invisible(code)) {
            line.append(follows_blank ? " " : "").append(in_half_width(character, code));
            follows_blank = false;
        }
    }
    return line;
}

std::string_view shortened(std::string_view text, std::size_t bytes) {
    std::size_t size = 0;
    for (auto rest = text; !rest.empty();) {
        const auto character = take_character(rest);
        if (size + character.size() > bytes) {
            break;
        }
        size += character.size();
    }
    return text.substr(0, size);
}

std::string shown(std::string_view text) {
    const auto start = shortened(text, 60);
    return fmt::format("'{}{}'", one_line(start), start.size() < text.size() ? "..." : "");
}

std::string bare(std::string_view text) {
    auto word = lower_case(text);
    std::erase_if(word, [](char c) { return is_ascii(c) && !is_letter(c) && !is_digit(c); });
    return word;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> parts;
    while (!text.empty()) {
        const auto end = std::min(text.find_first_of(separators), text.size());
        if (const auto part = trimmed(text.substr(0, end)); !part.empty()) {
            parts.push_back(part);
        }
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return parts;
}

std::optional<std::size_t> place_in(std::string_view list, std::string_view word) {
    for (std::size_t place = 0; !list.empty(); ++place) {
        const auto end = std::min(list.find(' '), list.size());
        if (list.substr(0, end) == word) {
            return place;
        }
        list.remove_prefix(std::min(end + 1, list.size()));
    }
    return std::nullopt;
}

} // namespace fbsgw::importer
