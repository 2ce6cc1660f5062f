#include "device/values/register_text.hpp"

#include "base/text.hpp"

namespace fbsgw::device {
namespace {

constexpr std::string_view replacement_character = "\xEF\xBF\xBD";

struct Character {
    unsigned code = 0;
    std::size_t size = 1;
};

// RFC 3629, section 3. Nothing if the bytes do not begin with a valid character.
std::optional<Character> first_character(Bytes bytes) {
    const auto size = static_cast<std::size_t>(std::countl_one(bytes[0]));
    if (size == 0) {
        return Character{bytes[0]};
    }
    if (size == 1 || size > 4 || size > bytes.size()) {
        return std::nullopt;
    }
    unsigned code = bytes[0] & (0x7FU >> size);
    for (const auto byte : bytes.subspan(1, size - 1)) {
        if (std::countl_one(byte) != 1) {
            return std::nullopt;
        }
        code = code << 6 | (byte & 0x3FU);
    }
    constexpr std::array<unsigned, 5> lowest{0, 0, 0x80, 0x800, 0x10000};
    const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < lowest[size] || code > 0x10FFFF || is_surrogate ? std::nullopt : std::optional{Character{code, size}};
}

std::string as_utf8(std::string_view bytes) {
    std::string text;
    while (!bytes.empty()) {
        const auto valid = first_character(as_bytes(bytes));
        const auto [code, size] = valid.value_or(Character{as_bytes(bytes)[0]});
        if (code < 0x20 || (code >= 0x7F && code < 0xA0)) {
            text += replacement_character;
        } else if (valid) {
            text += bytes.substr(0, size);
        } else {
            text += {static_cast<char>(0xC0 | code >> 6), static_cast<char>(0x80 | (code & 0x3F))};
        }
        bytes.remove_prefix(size);
    }
    return text;
}

} // namespace

std::string text_in(ConstWords registers) {
    std::string bytes;
    for (const auto word : registers) {
        bytes += {static_cast<char>(high_byte(word)), static_cast<char>(low_byte(word))};
    }
    bytes.resize(std::min(bytes.find('\0'), bytes.size()));
    bytes.resize(bytes.find_last_not_of(" \xFF") + 1); // FFH is erased flash, and never a part of UTF-8
    return as_utf8(bytes);
}

void put_text(std::string_view text, Words registers) {
    if (text.size() > 2 * registers.size()) {
        throw BadInput{"{} has {} bytes, and there is room for {}", in_quotes(text), text.size(), 2 * registers.size()};
    }
    if (as_utf8(text) != text) {
        throw BadInput{"{} has a control character, or is not UTF-8", in_quotes(text)};
    }
    const auto byte = [&](std::size_t index) { return index < text.size() ? as_bytes(text)[index] : 0U; };
    for (std::size_t i = 0; i < registers.size(); ++i) {
        registers[i] = make_word(byte(2 * i), byte(2 * i + 1));
    }
}

} // namespace fbsgw::device
