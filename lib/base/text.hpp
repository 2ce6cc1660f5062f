// Numbers, times and words as people type and read them.
#pragma once

#include "base/time.hpp"

#include <fmt/core.h>

#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace fbsgw {

// A mistake in what a person typed, with its cause in their words. Faults on a wire are values and never throw.
class BadInput : public std::runtime_error {
public:
    template <typename... Args>
    explicit BadInput(fmt::format_string<Args...> format, Args&&... args)
        : runtime_error{fmt::format(format, std::forward<Args>(args)...)} {}
};

inline constexpr std::string_view decimal_digits = "0123456789";

std::string upper_case(std::string_view text);
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
// Takes `prefix` off the front, if it is there.
bool take_prefix(std::string_view& text, std::string_view prefix);

// For long replies, as it parses no format string.
void append(std::string& text, std::initializer_list<std::string_view> pieces);

// In quotes, cut short if long, and with control characters escaped.
std::string in_quotes(std::string_view text);

// With every byte that could act on a terminal written as \xNN.
std::string printable(std::string_view text);

// Digits only. Leading zeros never mean octal.
std::optional<std::uint32_t> to_number(std::string_view digits, int base = 10);
std::optional<std::uint64_t> to_long_number(std::string_view digits, int base = 10);
// The digits that follow the first `key`.
std::optional<std::uint64_t> number_behind(std::string_view text, std::string_view key);

// 515, 0x0203 and 0203H are the same.
std::int64_t parse_integer(std::string_view text, std::int64_t lowest, std::int64_t highest);

bool parse_switch(std::string_view text);

// 500ms, 500 ms, 0.5s; the units are us, ms, s, min and h.
Duration parse_duration(std::string_view text);
std::string to_string(Duration duration);

// "02 4F 4B 03", with or without the spaces.
std::vector<std::uint8_t> parse_hex_bytes(std::string_view text);

std::string to_hex_bytes(std::span<const std::uint8_t> bytes);

// "a, b or c"
std::string one_of(std::span<const std::string_view> words);

// "did you mean 'x'?" for a near miss, and otherwise the list of choices.
std::string suggest(std::string_view typed, std::span<const std::string_view> words);

// The place of `text` among `words`, in any letter case.
std::size_t parse_choice(std::string_view text, std::span<const std::string_view> words);

} // namespace fbsgw
