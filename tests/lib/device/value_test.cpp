// From a device's registers to a value, and back. The floats' bits are those of IEEE 754.
#include "base/text.hpp"
#include "support/device_rig.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <random>

namespace fbsgw::test::values {
namespace {

using device::Decimal;

device::TagSetup tag_with(const std::string& keys) {
    return config_of(meter_with("{name: t, holding: 0, writable: true, " + keys + "}"))->setup.devices.at(0).tags.at(0);
}

device::Raw words_in(const std::string& digits) {
    const auto bytes = hex(digits);
    device::Raw words(bytes.size() / 2);
    read_words(bytes, words);
    return words;
}

std::string value_of(const device::TagSetup& tag, const std::string& digits) {
    device::Raw raw(raw_size(tag));
    extract(tag, words_in(digits), raw);
    return is_valid(tag, raw) ? decode(tag, raw).to_string() : "invalid";
}

device::Raw registers_for(const device::TagSetup& tag, std::string_view text) {
    device::Raw registers(tag.registers());
    insert(tag, parse_write(tag, text), registers);
    return registers;
}

struct Sample {
    const char* keys;
    const char* registers;
    const char* value;
};

TEST_CASE("every type and order is read and written") {
    for (const auto& sample : std::initializer_list<Sample>{
             {"type: uint16", "FFFF", "65535"},
             {"type: int16", "8000", "-32768"},
             {"type: uint16, order: BADC", "3412", "4660"},
             {"type: uint32", "1234 5678", "305419896"},
             {"type: uint32, order: CDAB", "5678 1234", "305419896"},
             {"type: uint32, order: BADC", "3412 7856", "305419896"},
             {"type: uint32, order: DCBA", "7856 3412", "305419896"},
             {"type: int32", "FFFF FFFE", "-2"},
             {"type: uint64", "FFFF FFFF FFFF FFFF", "18446744073709551615"},
             {"type: uint64, order: CDAB", "0001 0000 0000 0020", "9007199254740993"},
             {"type: int64", "8000 0000 0000 0000", "-9223372036854775808"},
             {"type: uint64, scale: 0.001", "0020 0000 0000 0001", "9007199254740.993"},
             {"type: float32", "4366 8000", "230.5"},
             {"type: float32", "3DCC CCCD", "0.1"},
             {"type: float32, scale: 1000", "3DCC CCCD", "100"},
             {"type: float64", "4009 21FB 5444 2D18", "3.141592653589793"},
             {"type: float64, order: DCBA", "182D 4454 FB21 09C0", "-3.141592653589793"},
             {"type: bcd16", "1234", "1234"},
             {"type: bcd32", "9876 5432", "98765432"},
             {"type: int16, scale: 0.1", "00D7", "21.5"},
             {"scale: 0.1, offset: -40", "0003", "-39.7"},
             {"scale: -2", "0003", "-6"},
             {"type: bool", "0001", "1"},
             {"bit: 15", "8000", "1"},
             {"bits: 4-7", "00A0", "10"},
             {"type: int16, bits: 4-7", "00F0", "-1"},
             {"type: uint32, bits: 12-19", "000A B000", "171"},
             {"bits: 0-1, states: {0: idle, 1: heat}", "0001", "heat"},
             {"type: string, length: 3", "4142 4300 0000", "ABC"},
             {"type: string, length: 2, order: BADC", "4241 4443", "ABCD"},
         }) {
        INFO(std::string{sample.keys});
        const auto tag = tag_with(sample.keys);
        CHECK(value_of(tag, sample.registers) == sample.value);
        CHECK(registers_for(tag, sample.value) == words_in(sample.registers));
    }
}

TEST_CASE("markers, NaN, infinities and bad BCD are no values") {
    for (const auto& [keys, registers, value] : std::initializer_list<Sample>{
             {"type: int16, invalid: 7FFFH", "7FFF", "invalid"},
             {"type: int16, invalid: 7FFFH", "7FFE", "32766"},
             {"type: int32, invalid: -1", "FFFF FFFF", "invalid"},
             {"type: float32, invalid: -9999", "C61C 3C00", "invalid"},
             {"type: float32", "7FC0 0000", "invalid"},
             {"type: float64", "FFF0 0000 0000 0000", "invalid"},
             {"type: bcd16", "12A4", "invalid"},
             {"states: {0: idle}", "0007", "7"},
         }) {
        CHECK(value_of(tag_with(keys), registers) == value);
    }
}

TEST_CASE("a string ends before its padding, which may be erased flash") {
    const auto tag = tag_with("type: string, length: 2");
    CHECK(value_of(tag, "4142 FFFF") == "AB");
    CHECK(value_of(tag, "4120 FFFF") == "A");
    CHECK(value_of(tag, "FFFF FFFF").empty());
}

TEST_CASE("a value that a tag cannot take is refused with the reason") {
    const auto refusal = [](const std::string& keys, std::string_view text) -> std::string {
        try {
            return fmt::format("takes {}", parse_write(tag_with(keys), text).at(0));
        } catch (const BadInput& error) {
            return error.what();
        }
    };
    CHECK(refusal("min: 20", "19.9") == "19.9 is below 20, the min of t");
    CHECK(refusal("type: int16", "32768") == "32768 is above 32767, the highest value that fits the type of t");
    CHECK(refusal("type: uint16", "-1").starts_with("-1 is below 0"));
    CHECK(refusal("bits: 0-1", "4").starts_with("4 is above 3"));
    CHECK(refusal("type: bcd16", "10000").starts_with("10000 is above 9999"));
    CHECK(refusal("type: float32", "1e39").starts_with("1e+39 is above"));
    CHECK(refusal("type: uint16", "1.5") == "t takes whole numbers, and 1.5 is none");
    CHECK(refusal("scale: 0.1", "21.56") == "takes 216");
    CHECK(refusal("scale: 10, max: 27", "26").starts_with("30 is above 27"));
    CHECK(refusal("invalid: 7FFFH", "32767") == "7FFFH is no valid value of t");
    CHECK(refusal("states: {0: idle, 1: heat}", "haet").ends_with("did you mean 'heat'?"));
    CHECK_FALSE(refusal("type: string, length: 1", "abc").starts_with("takes"));
    for (const auto* const text : {"", "nan", "inf", "1,5", "--1", "1e999999", "0x"}) {
        CHECK_FALSE(refusal("type: float32", text).starts_with("takes"));
    }
}

TEST_CASE("decimals agree with whole numbers, and keep every float") {
    std::mt19937_64 dice{1};
    for (unsigned i = 0; i < 300; ++i) {
        const std::int64_t a = static_cast<std::int32_t>(dice());
        const std::int64_t b = static_cast<std::int32_t>(dice()) >> dice() % 31 | 1;
        const auto x = Decimal::of_signed(a);
        const auto y = Decimal::of_signed(b);
        CHECK((x + y).to_signed() == a + b);
        CHECK((x * y).to_signed() == a * b);
        CHECK((x * y).divided_by(y, 0) == x);
        CHECK((x < y) == (a < b));
        const auto number = std::bit_cast<double>(dice() & ~(std::uint64_t{1} << 52)); // which is finite
        CHECK(Decimal::parse(Decimal::of_double(number).to_string()).to_double() == number);
    }
}

} // namespace
} // namespace fbsgw::test::values
