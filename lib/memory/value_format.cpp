#include "memory/value_format.hpp"

#include "base/text.hpp"

#include <bit>
#include <charconv>
#include <cmath>

namespace fbsgw {
namespace {

std::int32_t signed_value(Element element, std::uint32_t bits) {
    return element.width == Width::word ? static_cast<std::int16_t>(bits) : static_cast<std::int32_t>(bits);
}

float parse_float(std::string_view text) {
    float number = 0;
    const auto* const end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), end, number);
    if (error != std::errc{} || stop != end) {
        throw BadInput{"{} is not a number that a float can hold; write it as 230.5, with a point", in_quotes(text)};
    }
    return number;
}

} // namespace

Element ValueFormat::element_for(Element named) const {
    if (!wide && !is_float && !high_first) {
        return named;
    }
    if (named.is_bit()) {
        throw BadInput{"{} is a relay, and has no 32-bit view", to_string(named)};
    }
    return {named.area, Width::dword, named.number};
}

std::uint32_t ValueFormat::in_order(std::uint32_t bits) const {
    return high_first ? std::rotl(bits, 16) : bits;
}

std::uint32_t ValueFormat::parse(Element element, std::string_view text) const {
    if (is_float) {
        return in_order(std::bit_cast<std::uint32_t>(parse_float(text)));
    }
    const auto lower = lower_case(text);
    const bool bare_hex = hex && !element.is_bit() && !lower.starts_with("0x") && !lower.ends_with('h');
    return in_order(parse_value(element, bare_hex ? std::string{text} + 'H' : text));
}

std::string ValueFormat::text(Element element, std::uint32_t bits) const {
    bits = in_order(bits);
    if (is_float) {
        return fmt::format("{}", std::bit_cast<float>(bits));
    }
    if (hex && !element.is_bit()) {
        return fmt::format("{:0{}X}H", bits, static_cast<unsigned>(element.width) / 4);
    }
    return is_signed ? std::to_string(signed_value(element, bits)) : std::to_string(bits);
}

// By way of the text, so that 230.1 does not become 230.10000610351562.
std::string ValueFormat::json(Element element, std::uint32_t bits) const {
    const auto shown = text(element, bits);
    if (is_float && !std::isfinite(std::bit_cast<float>(in_order(bits)))) {
        return "null";
    }
    return hex && !element.is_bit() ? '"' + shown + '"' : shown;
}

} // namespace fbsgw
