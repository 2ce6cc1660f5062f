#include "fbsctl/terminal_text.hpp"

#include "base/text.hpp"

#include <algorithm>

namespace fbsgw::ctl {
namespace {

bool continues_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80;
}

// UTF-8 sorts as its code points do.
bool is_wide_character(std::string_view character) {
    return (character >= "\u2E80" && character <= "\uD7A3") || (character >= "\uFF01" && character <= "\uFF60");
}

} // namespace

std::vector<std::string_view> characters_of(std::string_view text) {
    std::vector<std::string_view> characters;
    while (!text.empty()) {
        const auto size = std::find_if_not(text.begin() + 1, text.end(), continues_character) - text.begin();
        text.remove_prefix(characters.emplace_back(text.substr(0, static_cast<std::size_t>(size))).size());
    }
    return characters;
}

std::string without_controls(std::string_view text) {
    std::string safe;
    for (const auto character : characters_of(text)) {
        // The C1 controls are C2 80 to C2 9F.
        const bool is_control = character < " " || (character >= "\x7F" && character < "\xC2\xA0");
        safe += is_control ? printable(character) : std::string{character};
    }
    return safe;
}

std::size_t columns_of(std::string_view text) {
    const auto characters = characters_of(text);
    return characters.size() + static_cast<std::size_t>(std::ranges::count_if(characters, is_wide_character));
}

} // namespace fbsgw::ctl
