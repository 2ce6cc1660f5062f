#include "project/inline_secrets.hpp"

#include "base/text.hpp"
#include "disk/encoding.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <map>
#include <set>

namespace fbsgw::project {
namespace {

constexpr auto nowhere = std::string_view::npos;

// Those of lib/modem/pin.cpp. A PIN has at least four digits.
constexpr std::array<std::string_view, 4> commands_with_pin{"cpin2", "cpin", "clck", "cpwd"};
constexpr std::size_t shortest_pin = 4;

// No configuration has these, but people try them.
constexpr std::array<std::string_view, 2> keys_of_secrets{"password", "pin"};

struct SecretPlace {
    std::size_t begin;
    std::size_t end;
    std::string role{}; // of a PIN: its command, and which of its PINs it is
};

std::size_t end_of_run(std::string_view text, std::size_t from, std::string_view characters) {
    return std::min(text.find_first_not_of(characters, from), text.size());
}

bool is_letter(char c) {
    return std::isalpha(static_cast<unsigned char>(c)) != 0;
}

// `at` is behind the command's `=`. A mark counts as a PIN.
void add_pins_of(std::string_view command, std::string_view text, std::size_t at, std::vector<SecretPlace>& places) {
    for (unsigned count = 0; at < text.size();) {
        auto end = end_of_run(text, at, decimal_digits);
        if (text.substr(at).starts_with(secret_mark)) {
            end = at + secret_mark.size();
        }
        if (end - at >= shortest_pin && !is_letter(text[at - 1])) {
            places.push_back({at, end, fmt::format("{} {}", command, count++)});
        } else if (end == at && !is_letter(text[at]) && std::string_view{"\"'\\, "}.find(text[at]) == nowhere) {
            return;
        }
        at = std::max(end, at + 1);
    }
}

// The line's end if it has no such key.
std::size_t value_of_key(std::string_view line, std::string_view key) {
    for (auto at = line.find(key); at != nowhere; at = line.find(key, at + 1)) {
        const auto colon = end_of_run(line, at + key.size(), "\"' ");
        if ((at == 0 || !is_letter(line[at - 1])) && line.substr(colon).starts_with(':')) {
            return end_of_run(line, colon + 1, " ");
        }
    }
    return line.size();
}

// These two take the text in lower case.
std::vector<SecretPlace> find_pins(std::string_view text) {
    std::vector<SecretPlace> places;
    for (const auto command : commands_with_pin) {
        for (auto at = text.find(command); at != nowhere; at = text.find(command, at + 1)) {
            if (const auto sign = end_of_run(text, at + command.size(), " "); text.substr(sign).starts_with('=')) {
                add_pins_of(command, text, sign + 1, places);
            }
        }
    }
    return places;
}

std::vector<SecretPlace> find_passwords(std::string_view text) {
    constexpr std::string_view scheme_end = "://";
    std::vector<SecretPlace> places;
    for (std::size_t start = 0; start < text.size();) {
        const auto line = text.substr(start, text.find('\n', start) - start);
        for (const auto key : keys_of_secrets) {
            places.push_back({start + value_of_key(line, key), start + line.size()});
        }
        const auto scheme = line.find(scheme_end);
        if (const auto host = line.rfind('@'); scheme != nowhere && host != nowhere && host > scheme) {
            places.push_back({start + scheme + scheme_end.size(), start + host});
        }
        start += line.size() + 1;
    }
    std::erase_if(places, [](const SecretPlace& place) { return place.begin == place.end; });
    return places;
}

template <typename Replacement>
std::string with_places_replaced(std::string_view text, std::vector<SecretPlace> places, Replacement replacement) {
    std::ranges::sort(places, {}, &SecretPlace::begin);
    std::string result;
    std::size_t taken = 0;
    for (const auto& place : places) {
        if (place.begin >= taken) {
            append(result, {text.substr(taken, place.begin - taken), replacement(place)});
        }
        taken = std::max(taken, place.end);
    }
    return result.append(text.substr(taken));
}

} // namespace

std::string without_secrets(const std::string& bytes, Secrets kinds) {
    auto text = bytes;
    try {
        if (bytes.find('\0') != std::string::npos) {
            text = disk::decode_unicode(bytes, "");
        }
    } catch (const BadInput&) {
        std::erase(text, '\0'); // damaged UTF-16 still shows its secrets
    }
    const auto lower = lower_case(text);
    auto places = find_pins(lower);
    if (kinds == Secrets::pins_and_passwords) {
        const auto passwords = find_passwords(lower);
        places.insert(places.end(), passwords.begin(), passwords.end());
    }
    if (places.empty()) {
        return bytes;
    }
    return with_places_replaced(text, places, [](const SecretPlace& /*place*/) { return secret_mark; });
}

std::string with_secrets_of(std::string_view source, std::string_view text) {
    std::map<std::string, std::set<std::string_view>> known;
    for (const auto& place : find_pins(lower_case(source))) {
        known[place.role].insert(source.substr(place.begin, place.end - place.begin));
    }
    return with_places_replaced(text, find_pins(lower_case(text)), [&](const SecretPlace& place) {
        const auto own = text.substr(place.begin, place.end - place.begin);
        const auto& values = known[place.role];
        return own == secret_mark && values.size() == 1 ? *values.begin() : own;
    });
}

std::string with_stand_ins(std::string text) {
    if (!lacks_secrets(text)) {
        return text;
    }
    return with_places_replaced(text, find_pins(lower_case(text)),
                                [](const SecretPlace& /*place*/) { return std::string_view{"0000"}; });
}

} // namespace fbsgw::project
