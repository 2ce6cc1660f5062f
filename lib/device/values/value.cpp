#include "device/values/value.hpp"

#include "base/text.hpp"
#include "device/values/factor.hpp"
#include "device/values/half_float.hpp"
#include "device/values/register_text.hpp"

#include <cmath>
#include <limits>

namespace fbsgw::device {
namespace {

// Behind the point, when a float's scale is divided out: more than any float64 can tell apart.
constexpr unsigned float_places = 40;

bool is_bcd(const TagSetup& tag) {
    return tag.type == Type::bcd16 || tag.type == Type::bcd32;
}

bool is_signed(const TagSetup& tag) {
    using enum Type;
    return (tag.type == int16 || tag.type == int32 || tag.type == int48 || tag.type == int64) && !tag.is_switch();
}

unsigned width_of(const TagSetup& tag) {
    if (tag.is_switch()) {
        return 1;
    }
    if (tag.bits) {
        return tag.bits->count;
    }
    return 16 * (tag.type == Type::string ? tag.length : size_of(tag.type));
}

std::uint64_t mask_of(unsigned width) {
    if (width >= 64) {
        return ~std::uint64_t{0};
    }
    return (std::uint64_t{1} << width) - 1;
}

std::int64_t with_sign(std::uint64_t bits, unsigned width) {
    return static_cast<std::int64_t>(bits << (64 - width)) >> (64 - width);
}

// From the device's order to the raw one, or back.
void reorder(const TagSetup& tag, ConstWords from, Words to) {
    if (tag.order == Order::abcd && tag.type != Type::string) {
        std::ranges::reverse_copy(from, to.begin());
        return;
    }
    const bool reverses = tag.order == Order::badc && tag.type != Type::string;
    const bool swaps = (tag.order == Order::badc || tag.order == Order::dcba) && !is_relay(tag.address);
    for (std::size_t i = 0; i < from.size(); ++i) {
        const auto word = from[reverses ? from.size() - 1 - i : i];
        to[i] = swaps ? make_word(low_byte(word), high_byte(word)) : word;
    }
}

double float_in(const TagSetup& tag, std::uint64_t bits) {
    if (tag.type == Type::float32) {
        return double{std::bit_cast<float>(static_cast<std::uint32_t>(bits))};
    }
    if (tag.type == Type::float16) {
        return from_half_float(static_cast<std::uint16_t>(bits));
    }
    return std::bit_cast<double>(bits);
}

std::optional<std::uint64_t> from_bcd(std::uint64_t bits) {
    std::uint64_t number = 0;
    for (std::uint64_t weight = 1; bits != 0; bits >>= 4, weight *= 10) {
        if ((bits & 0xF) > 9) {
            return std::nullopt;
        }
        number += (bits & 0xF) * weight;
    }
    return number;
}

std::uint64_t to_bcd(std::uint64_t number) {
    std::uint64_t bits = 0;
    for (unsigned shift = 0; number != 0; number /= 10, shift += 4) {
        bits |= number % 10 << shift;
    }
    return bits;
}

std::uint64_t unsigned_in(const TagSetup& tag, std::uint64_t bits) {
    if (is_bcd(tag)) {
        return from_bcd(bits).value_or(0);
    }
    return bits;
}

// Before the scale.
Decimal number_in(const TagSetup& tag, ConstWords raw) {
    const auto bits = join_words(raw);
    if (tag.type == Type::float16) {
        return half_float_as_decimal(raw[0]);
    }
    if (is_float(tag.type)) {
        const auto number = float_in(tag, bits);
        if (tag.type == Type::float32) {
            return Decimal::of_float(static_cast<float>(number));
        }
        return Decimal::of_double(number);
    }
    if (is_signed(tag)) {
        return Decimal::of_signed(with_sign(bits, 16 * raw_size(tag)));
    }
    return Decimal::of_unsigned(unsigned_in(tag, bits));
}

Decimal scaled(const TagSetup& tag, const Decimal& number) {
    if (tag.is_scaled()) {
        return number * tag.scale + tag.offset;
    }
    return number;
}

// Before the scale.
Limits range_of_type(const TagSetup& tag) {
    if (tag.type == Type::float16) {
        return {Decimal::of_signed(-largest_half_float), Decimal::of_signed(largest_half_float)};
    }
    if (tag.type == Type::float32) {
        const auto most = Decimal::of_float(std::numeric_limits<float>::max());
        return {-most, most};
    }
    if (tag.type == Type::float64) {
        const auto most = Decimal::of_double(std::numeric_limits<double>::max());
        return {-most, most};
    }
    const auto all = mask_of(width_of(tag));
    if (is_signed(tag)) {
        return {-Decimal::of_unsigned(all / 2 + 1), Decimal::of_unsigned(all / 2)};
    }
    if (is_bcd(tag)) {
        return {{}, Decimal::of_unsigned(unsigned_in(tag, all & 0x99999999))};
    }
    return {{}, Decimal::of_unsigned(all)};
}

void require_writable(const TagSetup& tag) {
    if (!tag.writable) {
        throw BadInput{"{} is not writable; to allow it, give the tag 'writable: true'", tag.name};
    }
}

// "max"
std::string_view name_of_limit(const TagSetup& tag, const Decimal& limit, bool is_highest) {
    const auto& valid = tag.layout->valid;
    if (is_highest) {
        if (limit == tag.max) {
            return "max";
        }
        return valid && limit == valid->highest ? "highest valid value" : "highest value that fits the type";
    }
    if (limit == tag.min) {
        return "min";
    }
    return valid && limit == valid->lowest ? "lowest valid value" : "lowest value that fits the type";
}

void require_within_limits(const TagSetup& tag, const Decimal& value) {
    const auto [lowest, highest] = limits_of(tag);
    if (value < lowest) {
        throw BadInput{"{} is below {}, the {} of {}", value.to_string(), lowest.to_string(),
                       name_of_limit(tag, lowest, false), tag.name};
    }
    if (value > highest) {
        throw BadInput{"{} is above {}, the {} of {}", value.to_string(), highest.to_string(),
                       name_of_limit(tag, highest, true), tag.name};
    }
}

Decimal parse_number(const TagSetup& tag, std::string_view text) {
    const auto exact = std::ranges::find(tag.states, text, &NamedValue::name);
    if (exact != tag.states.end()) {
        return Decimal::of_signed(exact->value);
    }
    std::vector<std::string_view> names;
    for (const auto& state : tag.states) {
        if (lower_case(state.name) == lower_case(trimmed(text))) {
            return Decimal::of_signed(state.value);
        }
        names.emplace_back(state.name);
    }
    try {
        if (tag.is_switch()) {
            return Decimal::of_signed(parse_switch(text) ? 1 : 0);
        }
        return Decimal::parse(text);
    } catch (const BadInput&) {
        if (names.empty()) {
            throw;
        }
        throw BadInput{"{} is no state of {}; {}", in_quotes(text), tag.name, suggest(text, names)};
    }
}

// Of a value within the limits.
std::uint64_t bits_for(const TagSetup& tag, const Decimal& value) {
    const auto steps = value - tag.offset;
    if (is_float(tag.type)) {
        const auto number = steps.divided_by(tag.scale, float_places + steps.places());
        if (tag.type == Type::float32) {
            return std::bit_cast<std::uint32_t>(number.to_float());
        }
        if (tag.type == Type::float16) {
            return to_half_float(number.to_double());
        }
        return std::bit_cast<std::uint64_t>(number.to_double());
    }
    if (steps.places() != 0 && !tag.is_scaled()) {
        throw BadInput{"{} takes whole numbers, and {} is none", tag.name, value.to_string()};
    }
    const auto number = steps.divided_by(tag.scale, 0);
    require_within_limits(tag, scaled(tag, number));
    if (is_signed(tag)) {
        return static_cast<std::uint64_t>(number.to_signed().value_or(0));
    }
    const auto whole = number.to_unsigned().value_or(0);
    if (is_bcd(tag)) {
        return to_bcd(whole);
    }
    return whole;
}

// Manuals give a float's marker as its bits, or as a value such as -9999.
// Few tags need these three. Inlined, they would double the cost of is_valid() for all the others.
[[gnu::noinline]] bool is_marker(const TagSetup& tag, std::uint64_t bits) {
    return std::ranges::any_of(tag.invalid, [&](std::uint64_t marker) {
        return ((marker ^ bits) & mask_of(width_of(tag))) == 0 ||
               (is_float(tag.type) && float_in(tag, bits) == static_cast<double>(static_cast<std::int64_t>(marker)));
    });
}

[[gnu::noinline]] bool has_text(const TagSetup& tag, ConstWords raw) {
    return !text_in(raw, tag.chars).empty();
}

[[gnu::noinline]] bool is_within_valid(const TagSetup& tag, ConstWords raw) {
    const auto& valid = tag.layout->valid;
    if (!valid || tag.is_switch()) {
        return true;
    }
    const auto number = scaled(tag, number_in(tag, raw));
    return valid->lowest <= number && number <= valid->highest;
}

bool is_number(const TagSetup& tag, ConstWords raw) {
    const auto bits = join_words(raw);
    if ((is_float(tag.type) && !std::isfinite(float_in(tag, bits))) || (is_bcd(tag) && !from_bcd(bits))) {
        return false;
    }
    return tag.invalid.empty() || !is_marker(tag, bits);
}

void require_number(const TagSetup& tag, ConstWords raw) {
    if (!is_number(tag, raw)) {
        throw BadInput{"{:X}H is no valid value of {}", join_words(raw), tag.name};
    }
}

} // namespace

unsigned raw_size(const TagSetup& tag) {
    return (width_of(tag) + 15) / 16;
}

std::uint64_t join_words(ConstWords words) {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < words.size(); ++i) {
        bits |= std::uint64_t{words[i]} << (16 * i);
    }
    return bits;
}

void split_into_words(std::uint64_t bits, Words words) {
    for (std::size_t i = 0; i < words.size(); ++i) {
        words[i] = static_cast<std::uint16_t>(bits >> (16 * i));
    }
}

std::uint64_t whole_value(const TagSetup& tag, ConstWords registers) {
    std::array<std::uint16_t, 4> words{};
    reorder(tag, registers, words);
    return join_words(words);
}

void extract_bits(const TagSetup& tag, ConstWords registers, Words raw) {
    if (tag.bits) {
        auto field = whole_value(tag, registers) >> tag.bits->first & mask_of(tag.bits->count);
        if (tag.active_low) {
            field ^= 1U;
        }
        if (is_signed(tag)) {
            field = static_cast<std::uint64_t>(with_sign(field, tag.bits->count));
        }
        split_into_words(field, raw);
    } else if (tag.type == Type::boolean) {
        raw[0] = (registers[0] != 0) != tag.active_low ? 1 : 0;
    } else {
        reorder(tag, registers, raw);
    }
}

void insert_bits(const TagSetup& tag, ConstWords raw, Words registers) {
    std::array<std::uint16_t, 1> inverse{};
    if (tag.active_low) {
        inverse[0] = raw[0] == 0 ? 1 : 0;
        raw = inverse;
    }
    if (!tag.bits) {
        reorder(tag, raw, registers);
        return;
    }
    const auto mask = mask_of(tag.bits->count) << tag.bits->first;
    std::array<std::uint16_t, 4> words{};
    split_into_words((whole_value(tag, registers) & ~mask) | (join_words(raw) << tag.bits->first & mask), words);
    reorder(tag, ConstWords{words}.first(registers.size()), registers);
}

void extract(const TagSetup& tag, ConstWords registers, Words raw) {
    if (tag.has_mantissa()) {
        extract_product(*tag.layout, registers, raw);
    } else {
        extract_bits(tag, registers, raw);
    }
}

void insert(const TagSetup& tag, ConstWords raw, Words registers) {
    if (tag.has_mantissa()) {
        insert_mantissa(*tag.layout, raw, registers);
    } else {
        insert_bits(tag, raw, registers);
    }
}

void insert_written(const TagSetup& tag, ConstWords raw, Words registers) {
    if (tag.layout && tag.layout->write_address && is_relay(tag.written_address())) {
        registers[0] = (raw[0] != 0) != tag.active_low ? 1 : 0;
    } else {
        insert(tag, raw, registers);
    }
}

bool can_hold_marker(const TagSetup& tag, std::uint64_t marker) {
    const auto width = width_of(tag);
    return marker <= mask_of(width) || with_sign(marker, width) == static_cast<std::int64_t>(marker);
}

bool is_valid(const TagSetup& tag, ConstWords raw) {
    if (tag.type == Type::string) {
        return !tag.is_sunspec || has_text(tag, raw);
    }
    if (!tag.layout) {
        return is_number(tag, raw);
    }
    return is_number(tag, raw) && is_within_valid(tag, raw);
}

Value decode(const TagSetup& tag, ConstWords raw) {
    if (tag.type == Type::string) {
        return {std::nullopt, text_in(raw, tag.chars)};
    }
    auto number = scaled(tag, number_in(tag, raw));
    if (tag.states.empty()) {
        return {std::move(number), std::nullopt};
    }
    const auto whole = number.to_signed();
    const auto state = std::ranges::find_if(tag.states, [&](const NamedValue& one) { return one.value == whole; });
    if (state == tag.states.end()) {
        return {std::move(number), std::nullopt};
    }
    return {std::move(number), state->name};
}

double unscaled(const TagSetup& tag, ConstWords raw) {
    if (tag.type == Type::string) {
        return 0;
    }
    const auto bits = join_words(raw);
    if (is_float(tag.type)) {
        return float_in(tag, bits);
    }
    if (is_signed(tag)) {
        return static_cast<double>(with_sign(bits, width_of(tag)));
    }
    return static_cast<double>(unsigned_in(tag, bits));
}

Limits limits_of(const TagSetup& tag) {
    const auto range = range_of_type(tag);
    Limits limits{scaled(tag, range.lowest), scaled(tag, range.highest)};
    if (tag.scale.is_negative()) {
        std::swap(limits.lowest, limits.highest);
    }
    if (const auto& valid = tag.layout->valid) {
        limits = {std::max(limits.lowest, valid->lowest), std::min(limits.highest, valid->highest)};
    }
    return {std::max(limits.lowest, tag.min.value_or(limits.lowest)),
            std::min(limits.highest, tag.max.value_or(limits.highest))};
}

Raw parse_write(const TagSetup& tag, std::string_view text) {
    require_writable(tag);
    Raw raw(raw_size(tag));
    if (tag.type == Type::string) {
        put_text(text, raw, tag.chars);
        return raw;
    }
    const auto value = parse_number(tag, text);
    require_within_limits(tag, value);
    split_into_words(bits_for(tag, value), raw);
    require_number(tag, raw);
    return raw;
}

void check_write(const TagSetup& tag, ConstWords raw) {
    require_writable(tag);
    if (tag.type != Type::string) {
        require_number(tag, raw);
        require_within_limits(tag, scaled(tag, number_in(tag, raw)));
    }
}

std::optional<std::string> objection_to(const TagSetup& tag, ConstWords raw) {
    try {
        check_write(tag, raw);
        return std::nullopt;
    } catch (const BadInput& error) {
        return error.what();
    }
}

std::string in_words(const TagSetup& tag, ConstWords raw) {
    if (!is_valid(tag, raw)) {
        return "an invalid value";
    }
    auto text = decode(tag, raw).to_string();
    if (tag.type == Type::string) {
        return in_quotes(text);
    }
    return text;
}

} // namespace fbsgw::device
