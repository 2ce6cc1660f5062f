#include "fbsctl/terminal_text.hpp"

#include <algorithm>

namespace fbsgw::ctl {
namespace {

// UTF-8 sorts as its code points do.
bool is_wide_character(std::string_view character) {
    return (character >= "\u2E80" && character <= "\uD7A3") || (character >= "\uFF01" && character <= "\uFF60");
}

} // namespace

std::vector<std::string_view> characters_of(std::string_view text) {
    std::vector<std::string_view> characters;
    while (!text.empty()) {
        characters.push_back(take_character(text));
    }
    return characters;
}

std::size_t columns_of(std::string_view text) {
    const auto characters = characters_of(text);
    return characters.size() + static_cast<std::size_t>(std::ranges::count_if(characters, is_wide_character));
}

std::string lines_without_controls(std::string_view text) {
    std::string safe;
    for (auto end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
        safe += without_controls(text.substr(0, end)) + '\n';
        text.remove_prefix(end + 1);
    }
    return safe + without_controls(text);
}

} // namespace fbsgw::ctl
