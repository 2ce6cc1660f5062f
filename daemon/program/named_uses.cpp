#include "program/named_uses.hpp"

#include "base/text.hpp"

namespace fbsgw::program {
namespace {

constexpr std::string_view word_characters = "_0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

std::size_t size_through(std::string_view text, std::string_view end, std::size_t from) {
    const auto found = text.find(end, from);
    return found == std::string_view::npos ? text.size() : found + end.size();
}

// Of a text or a comment in [[ ]] or [==[ ]==]. 0 if none begins here.
std::size_t size_of_long_brackets(std::string_view text) {
    const auto level_end = text.find_first_not_of('=', 1);
    if (!text.starts_with('[') || level_end == std::string_view::npos || text[level_end] != '[') {
        return 0;
    }
    return size_through(text, ']' + std::string(level_end - 1, '=') + ']', level_end);
}

std::size_t size_of_token(std::string_view text) {
    if (text.starts_with("--")) {
        const auto size = size_of_long_brackets(text.substr(2));
        return size != 0 ? 2 + size : size_through(text, "\n", 0);
    }
    if (text[0] == '"' || text[0] == '\'') {
        std::size_t end = 1;
        while (end < text.size() && text[end] != text[0]) {
            end += text[end] == '\\' ? 2U : 1U;
        }
        return std::min(end + 1, text.size());
    }
    if (text.starts_with("==")) {
        return 2;
    }
    const auto word = std::min(text.find_first_not_of(word_characters), text.size());
    return word != 0 ? word : std::max<std::size_t>(size_of_long_brackets(text), 1);
}

// The next one that is neither space nor a comment. Empty at the end.
std::string_view take_token(std::string_view& text) {
    while (!text.empty()) {
        const auto token = text.substr(0, size_of_token(text));
        text.remove_prefix(token.size());
        if (!token.starts_with("--") && !trimmed(token).empty()) {
            return token;
        }
    }
    return {};
}

} // namespace

void add_named_uses(std::string_view text, device::ProgramUses& uses) {
    std::array<std::string_view, 5> window{};
    for (bool is_end = false; !is_end;) {
        std::shift_left(window.begin(), window.end(), 1);
        window.back() = take_token(text);
        const auto [name, open, key, close, next] = window;
        is_end = next.empty();
        if (open != "[" || close != "]") {
            continue;
        }
        if (name == "tags" && next == "=" && key.size() > 2) {
            uses.assigned_tags.emplace(key.substr(1, key.size() - 2));
        }
        const auto kind = kind_named(name);
        const auto number = to_number(key);
        if (kind && number && *number <= UINT16_MAX && exists(kind->at(*number))) {
            (next == "=" ? uses.writes : uses.reads).add({kind->at(*number)});
        }
    }
}

} // namespace fbsgw::program
