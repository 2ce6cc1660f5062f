#include "disk/encoding.hpp"

#include "base/text.hpp"
#include "disk/code_page.hpp"

#include <array>

namespace fbsgw::disk {
namespace {

// Without its mark, UTF-16 shows in the zero beside each ASCII character.
const char* utf16_kind(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
        return "UTF-16";
    }
    const auto start = bytes.substr(0, 4096);
    std::array<std::size_t, 2> zeros{};
    for (std::size_t at = 0; at < start.size(); ++at) {
        zeros.at(at % 2) += start[at] == 0 ? 1U : 0U;
    }
    const auto stands_out = [&](std::size_t these, std::size_t those) {
        return these >= 2 && these > 4 * those && these >= start.size() / 16;
    };
    if (stands_out(zeros[1], zeros[0])) {
        return "UTF-16LE";
    }
    return stands_out(zeros[0], zeros[1]) ? "UTF-16BE" : nullptr;
}

std::string with_lf(std::string_view text) {
    std::string result;
    result.reserve(text.size());
    char previous = 0;
    for (const char c : text) {
        if (c != '\n' || previous != '\r') {
            result += c == '\r' ? '\n' : c;
        }
        previous = c;
    }
    return result;
}

std::string name_for_iconv(std::string_view code_page) {
    auto name = (to_number(code_page) ? "CP" : "") + upper_case(code_page);
    if (name.find('/') != std::string::npos || !to_utf8("", name)) {
        throw BadInput{"{} is not a code page that this system knows; try one such as 1250, 1252 or 950",
                       in_quotes(code_page)};
    }
    return name;
}

} // namespace

// iconv lets codes beyond U+10FFFF pass as UTF-8, so those are looked for first.
bool is_utf8(std::string_view bytes) {
    for (std::size_t at = 0; at < bytes.size(); ++at) {
        const auto byte = static_cast<unsigned char>(bytes[at]);
        if (byte > 0xF4 ||
            (byte == 0xF4 && at + 1 < bytes.size() && static_cast<unsigned char>(bytes[at + 1]) > 0x8F)) {
            return false;
        }
    }
    return to_utf8(bytes, "UTF-8").has_value();
}

std::string decode_unicode(std::string bytes, std::string_view name) {
    constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
    if (const auto* const kind = utf16_kind(bytes)) {
        auto text = to_utf8(bytes, kind);
        if (!text) {
            throw BadInput{"{} starts as UTF-16 but cannot be read as that; save it as UTF-8", name};
        }
        bytes = std::move(*text);
    }
    if (bytes.starts_with(utf8_mark)) {
        bytes.erase(0, utf8_mark.size());
    }
    if (bytes.find('\0') != std::string::npos) {
        throw BadInput{"{} is not plain text; save it as UTF-8", name};
    }
    return with_lf(bytes);
}

DecodedText decode_text(std::string bytes, std::string_view name, std::string_view code_page) {
    const auto given = code_page.empty() ? std::nullopt : std::optional{name_for_iconv(code_page)};
    bytes = decode_unicode(std::move(bytes), name);
    if (bytes.ends_with('\x1A')) { // the end-of-file mark of DOS
        bytes.pop_back();
    }
    if (is_utf8(bytes)) {
        return {std::move(bytes)};
    }
    const auto chosen = given ? given : guess_code_page(bytes);
    auto text = chosen ? to_utf8(bytes, *chosen) : std::nullopt;
    if (!text || !is_utf8(*text)) {
        throw BadInput{"{} is neither Unicode nor in {}; save it as UTF-8", name, given.value_or("a usual code page")};
    }
    return {std::move(*text), given ? "" : *chosen};
}

} // namespace fbsgw::disk
