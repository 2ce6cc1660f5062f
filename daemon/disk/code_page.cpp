#include "disk/code_page.hpp"

#include <iconv.h>

#include <array>
#include <cstdint>

namespace fbsgw::disk {
namespace {

enum class Script { latin, cyrillic, big5, gb2312 };

struct Language {
    const char* code_page;
    Script script;
    std::string_view letters{}; // those beyond ASCII
};

// Of two that fit equally well, the earlier wins.
constexpr std::array<Language, 15> languages{{
    {"CP1252", Script::latin, "äöüßÄÖÜ"},
    {"CP1252", Script::latin, "àâçéèêëîïôùûœÀÇÉÈÊ"},
    {"CP1252", Script::latin, "áéíóúñü¿¡ºªÁÉÍÓÚÑ"},
    {"CP1252", Script::latin, "áàâãçéêíóôõúºªÁÃÇÉÍÓÕÚ"},
    {"CP1252", Script::latin, "àèéìòùÀÈÉÌÒÙ"},
    {"CP1252", Script::latin, "åäöæøéÅÄÖÆØ"},
    {"CP1250", Script::latin, "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ"},
    {"CP1250", Script::latin, "áäčďéěíĺľňóôŕřšťúůýžÁČĎÉĚÍĽŇÓŘŠŤÚŮÝŽ"},
    {"CP1250", Script::latin, "áéíóöőúüűÁÉÍÓÖŐÚÜŰ"},
    {"CP1250", Script::latin, "ăâîşţĂÂÎŞŢ"},
    {"CP1250", Script::latin, "čćđšžČĆĐŠŽ"},
    {"CP1254", Script::latin, "çğıöşüÇĞİÖŞÜ"},
    {"CP1251", Script::cyrillic},
    {"CP950", Script::big5},
    {"CP936", Script::gb2312},
}};

// The same in each of the one-byte code pages: no-break space, dashes, quotes, degree, plus-minus, micro and dot.
constexpr std::string_view common_signs = "\xA0\x85\x91\x92\x93\x94\x96\x97\xB0\xB1\xB5\xB7";

// Enough to tell a language by, and it bounds the time that the guess takes.
constexpr std::size_t most_bytes_judged = 20000;

unsigned byte_at(std::string_view bytes, std::size_t at) {
    return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0U;
}

bool is_ascii_letter(unsigned byte) {
    return (byte | 0x20U) >= 'a' && (byte | 0x20U) <= 'z';
}

// Which bytes stand for one of the language's letters.
std::array<bool, 256> letter_bytes(const Language& language) {
    std::array<bool, 256> is_letter{};
    for (unsigned byte = 0x80; byte <= 0xFF && !language.letters.empty(); ++byte) {
        const auto letter = to_utf8(std::string(1, static_cast<char>(byte)), language.code_page);
        is_letter.at(byte) = letter && language.letters.find(*letter) != std::string_view::npos;
    }
    return is_letter;
}

// In m², m³ and the like. Polish has its ł where the others have ³, but seldom after an m.
bool is_exponent(unsigned before, unsigned byte) {
    return before == 'm' && (byte == 0xB2 || byte == 0xB3);
}

// A Cyrillic letter stands among its like, and no capital follows a small letter.
bool is_in_cyrillic_word(unsigned before, unsigned byte, unsigned after) {
    return byte >= 0xC0 && (before >= 0xC0 || after >= 0xC0) && !is_ascii_letter(before) && !is_ascii_letter(after) &&
           (before < 0xE0 || byte >= 0xE0);
}

// The punctuation and the frequent characters, which both standards put first.
bool is_frequent_character(Script script, unsigned lead, unsigned trail) {
    if (script == Script::big5) {
        return lead >= 0xA1 && lead <= 0xC6;
    }
    return trail >= 0xA1 && ((lead >= 0xA1 && lead <= 0xA3) || (lead >= 0xB0 && lead <= 0xD7));
}

// How many of the bytes beyond ASCII make sense in the language.
std::size_t fitting_bytes(std::string_view bytes, const Language& language) {
    const auto is_letter = letter_bytes(language);
    std::size_t fitting = 0;
    std::size_t judged = 0;
    for (std::size_t at = 0; at < bytes.size() && judged < most_bytes_judged; ++at) {
        const auto byte = byte_at(bytes, at);
        if (byte < 0x80) {
            continue;
        }
        const auto before = at == 0 ? 0U : byte_at(bytes, at - 1);
        const auto after = byte_at(bytes, at + 1);
        std::size_t high_bytes = 1;
        bool fits = false;
        if (language.script == Script::big5 || language.script == Script::gb2312) {
            fits = is_frequent_character(language.script, byte, after);
            high_bytes += after >> 7;
            ++at;
        } else {
            fits = is_letter.at(byte) || common_signs.find(bytes[at]) != std::string_view::npos ||
                   is_exponent(before, byte) ||
                   (language.script == Script::cyrillic && is_in_cyrillic_word(before, byte, after));
        }
        judged += high_bytes;
        fitting += fits ? high_bytes : 0;
    }
    return fitting;
}

} // namespace

std::optional<std::string> to_utf8(std::string_view bytes, const std::string& encoding) {
    auto* const converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        return std::nullopt;
    }
    std::string source{bytes};
    std::string text(3 * bytes.size(), '\0');
    char* in = source.data();
    char* out = text.data();
    auto in_left = source.size();
    auto out_left = text.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv(converter, nullptr, nullptr, &out, &out_left); // a letter held back in case an accent follows
    iconv_close(converter);
    if (in_left != 0) {
        return std::nullopt;
    }
    text.resize(text.size() - out_left);
    return text;
}

std::optional<std::string> guess_code_page(std::string_view bytes) {
    std::optional<std::string> best;
    std::size_t best_fit = 0;
    for (const auto& language : languages) {
        const auto fit = fitting_bytes(bytes, language);
        if ((!best || fit > best_fit) && to_utf8(bytes, language.code_page)) {
            best = language.code_page;
            best_fit = fit;
        }
    }
    return best;
}

} // namespace fbsgw::disk
