// A tag's value as people see and type it, and the way between that and the device's registers.
#pragma once

#include "device/setup.hpp"

namespace fbsgw::device {

struct Value {
    std::optional<Decimal> number;   // for all but a string. A switch is 0 or 1
    std::optional<std::string> text; // a string, in valid UTF-8, or the name of a state

    bool operator==(const Value&) const = default;

    // 21.5, 1 or heat. JSON takes it as it is, unless there is a `text`.
    [[nodiscard]] std::string to_string() const {
        if (text) {
            return *text;
        }
        return number ? number->to_string() : "0";
    }
};

// A raw value is the bits of the number or the field, low word first, or a string's registers.
using Raw = std::vector<std::uint16_t>;

// How many words that takes.
unsigned raw_size(const TagSetup& tag);

// Low word first.
std::uint64_t join_words(ConstWords words);
void split_into_words(std::uint64_t bits, Words words);
// All the bits of a number's registers, in order.
std::uint64_t whole_value(const TagSetup& tag, ConstWords registers);

// The next two, for a tag without a mantissa.
void extract_bits(const TagSetup& tag, ConstWords registers, Words raw);
void insert_bits(const TagSetup& tag, ConstWords raw, Words registers);

// From the tag's registers in the device. Its factor's comes behind them.
void extract(const TagSetup& tag, ConstWords registers, Words raw);
// The other way. `registers` already holds the other bits of a bit field, and the factor. It throws BadInput only if
// that factor is invalid, or the value does not fit with it.
void insert(const TagSetup& tag, ConstWords raw, Words registers);
// The same for the registers that a write goes to.
void insert_written(const TagSetup& tag, ConstWords raw, Words registers);

bool can_hold_marker(const TagSetup& tag, std::uint64_t marker);
// False for a marker, NaN, an infinity, bad BCD, a number outside `valid`, and an empty string of SunSpec.
bool is_valid(const TagSetup& tag, ConstWords raw);
// These two are for a valid one. The second is quick and inexact, and is 0 for a string.
Value decode(const TagSetup& tag, ConstWords raw);
double unscaled(const TagSetup& tag, ConstWords raw);

// A number, a state's name, on or off, or a string. A number between two steps of `scale` goes to the nearer one,
// but a plain integer takes no fraction.
// Both throw BadInput with the reason: not writable, outside `min` and `max`, or more than the type holds.
Raw parse_write(const TagSetup& tag, std::string_view text);
void check_write(const TagSetup& tag, ConstWords raw);

// Why check_write() would throw.
std::optional<std::string> objection_to(const TagSetup& tag, ConstWords raw);
// For a message: 21.5, heat, 'text' or "an invalid value".
std::string in_words(const TagSetup& tag, ConstWords raw);

// What a number may be set to: `min` and `max`, within `valid` and what the type holds.
Limits limits_of(const TagSetup& tag);

} // namespace fbsgw::device
