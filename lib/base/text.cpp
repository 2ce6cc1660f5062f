#include "base/text.hpp"

#include "base/hex.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace fbsgw {
namespace {

struct Unit {
    std::string_view name;
    Duration length;
};

constexpr std::array<Unit, 5> units{{{"h", 1h}, {"min", 1min}, {"s", 1s}, {"ms", 1ms}, {"us", 1us}}};
constexpr Duration longest_duration = 24h * 366;

std::string shift_letters(std::string_view text, char from, char to) {
    std::string result{text};
    for (auto& c : result) {
        if (c >= from && c <= from + ('z' - 'a')) {
            c = static_cast<char>(c - from + to);
        }
    }
    return result;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        auto diagonal = row[0]++;
        for (std::size_t j = 0; j < b.size(); ++j) {
            const auto replaced = diagonal + (letter == b[j] ? 0 : 1);
            diagonal = row[j + 1];
            row[j + 1] = std::min({replaced, row[j] + 1, diagonal + 1});
        }
    }
    return row.back();
}

} // namespace

std::string upper_case(std::string_view text) {
    return shift_letters(text, 'a', 'A');
}

std::string lower_case(std::string_view text) {
    return shift_letters(text, 'A', 'a');
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) {
        return false;
    }
    text.remove_prefix(prefix.size());
    return true;
}

void append(std::string& text, std::initializer_list<std::string_view> pieces) {
    for (const auto piece : pieces) {
        text += piece;
    }
}

std::string in_quotes(std::string_view text) {
    constexpr std::size_t longest = 60;
    return fmt::format("'{}{}'", printable(text.substr(0, longest)), text.size() > longest ? "..." : "");
}

std::string printable(std::string_view text) {
    std::string result;
    for (const auto byte : as_bytes(text)) {
        if (byte >= ' ' && byte <= '~') {
            result += static_cast<char>(byte);
        } else {
            result += fmt::format("\\x{:02X}", byte);
        }
    }
    return result;
}

std::optional<std::uint64_t> to_long_number(std::string_view digits, int base) {
    std::uint64_t value = 0;
    const auto* const end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data(), end, value, base);
    if (error != std::errc{} || stop != end) {
        return std::nullopt;
    }
    return value;
}

std::optional<std::uint32_t> to_number(std::string_view digits, int base) {
    const auto value = to_long_number(digits, base);
    if (!value || *value > UINT32_MAX) {
        return std::nullopt;
    }
    return static_cast<std::uint32_t>(*value);
}

std::optional<std::uint64_t> number_behind(std::string_view text, std::string_view key) {
    const auto place = text.find(key);
    if (place == std::string_view::npos) {
        return std::nullopt;
    }
    const auto rest = text.substr(place + key.size());
    return to_long_number(rest.substr(0, rest.find_first_not_of(decimal_digits)));
}

std::int64_t parse_integer(std::string_view text, std::int64_t lowest, std::int64_t highest) {
    const auto lower = lower_case(trimmed(text));
    std::string_view digits = lower;
    const bool negative = digits.starts_with('-');
    if (negative || digits.starts_with('+')) {
        digits.remove_prefix(1);
    }
    int base = 10;
    if (digits.starts_with("0x")) {
        digits.remove_prefix(2);
        base = 16;
    } else if (digits.ends_with('h')) {
        digits.remove_suffix(1);
        base = 16;
    }
    const auto alphabet = base == 10 ? decimal_digits : "0123456789abcdef";
    if (digits.empty() || digits.find_first_not_of(alphabet) != std::string_view::npos) {
        throw BadInput{"{} is not a whole number; write it as 515, 0x0203 or 0203H", in_quotes(text)};
    }
    const auto magnitude = to_number(digits, base);
    std::int64_t value = magnitude.value_or(0);
    if (negative) {
        value = -value;
    }
    if (!magnitude || value < lowest || value > highest) {
        throw BadInput{"{} is out of range; it must be from {} to {}", in_quotes(text), lowest, highest};
    }
    return value;
}

bool parse_switch(std::string_view text) {
    const auto word = lower_case(trimmed(text));
    if (word == "on" || word == "true" || word == "yes" || word == "1") {
        return true;
    }
    if (word == "off" || word == "false" || word == "no" || word == "0") {
        return false;
    }
    throw BadInput{"{} is neither on nor off; write on, off, true, false, 1 or 0", in_quotes(text)};
}

Duration parse_duration(std::string_view text) {
    const auto lower = lower_case(trimmed(text));
    const auto number = std::string_view{lower}.substr(0, lower.find_first_not_of("0123456789."));
    const auto unit_name = trimmed(std::string_view{lower}.substr(number.size()));

    double value = 0;
    const auto* const end = number.data() + number.size();
    const auto [stop, error] = std::from_chars(number.data(), end, value);
    const bool numeric = error == std::errc{} && stop == end;
    if (numeric && unit_name.empty()) {
        if (value == 0) {
            return {};
        }
        throw BadInput{"{0} has no unit; write {0}ms or {0}s", number};
    }
    const auto* const unit = std::ranges::find(units, unit_name, &Unit::name);
    if (!numeric || unit == units.end()) {
        throw BadInput{"{} is not a time; write it as 500ms, 0.5s or 2min", in_quotes(text)};
    }
    const double nanoseconds = value * static_cast<double>(unit->length.count());
    if (nanoseconds > static_cast<double>(longest_duration.count())) {
        throw BadInput{"{} is longer than a year", in_quotes(text)};
    }
    return Duration{std::llround(nanoseconds)};
}

std::string to_string(Duration duration) {
    using Milliseconds = std::chrono::duration<double, std::milli>;
    const double ms = Milliseconds{duration}.count();
    if (duration < 1s) {
        return fmt::format("{:.4g} ms", ms);
    }
    return fmt::format("{:.6g} s", ms / 1000);
}

std::vector<std::uint8_t> parse_hex_bytes(std::string_view text) {
    std::vector<std::uint8_t> bytes;
    for (auto rest = trimmed(text); !rest.empty(); rest = trimmed(rest.substr(2))) {
        const auto byte = from_hex(rest.substr(0, 2));
        if (!byte || rest.size() < 2) {
            throw BadInput{"{} is not a byte in hex; write two digits for each, as in 02 4F 4B 03",
                           in_quotes(rest.substr(0, 2))};
        }
        bytes.push_back(low_byte(*byte));
    }
    return bytes;
}

std::string to_hex_bytes(Bytes bytes) {
    std::string text;
    text.reserve(3 * bytes.size());
    for (const auto byte : bytes) {
        text += hex_alphabet[byte >> 4];
        text += hex_alphabet[byte & 0xFU];
        text += ' ';
    }
    if (!text.empty()) {
        text.pop_back();
    }
    return text;
}

std::string one_of(std::span<const std::string_view> words) {
    std::string list;
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (i > 0) {
            list += i + 1 == words.size() ? " or " : ", ";
        }
        list += words[i];
    }
    return list;
}

std::string suggest(std::string_view typed, std::span<const std::string_view> words) {
    constexpr std::size_t longer_than_any_word = 64;
    const auto lower = lower_case(typed.substr(0, longer_than_any_word));
    const auto distance = [&](std::string_view word) { return edit_distance(lower, word); };
    const auto best = std::ranges::min_element(words, {}, distance);
    if (best != words.end() && distance(*best) <= (lower.size() < 4 ? 1 : 2)) {
        return fmt::format("did you mean '{}'?", *best);
    }
    return fmt::format("expected {}", one_of(words));
}

std::size_t parse_choice(std::string_view text, std::span<const std::string_view> words) {
    const auto found = std::ranges::find(words, lower_case(trimmed(text)), lower_case);
    if (found == words.end()) {
        throw BadInput{"{} is not known here; {}", in_quotes(text), suggest(text, words)};
    }
    return static_cast<std::size_t>(found - words.begin());
}

} // namespace fbsgw
