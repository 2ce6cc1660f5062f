// An exact decimal number, so that 215 x 0.1 is 21.5 and a 64-bit counter keeps every digit.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace fbsgw::device {

class Decimal {
public:
    static constexpr std::size_t longest_text = 64;

    Decimal() = default; // zero

    // "-21.5", "1e-3", "0x7FFF" or "7FFFH". Throws BadInput.
    static Decimal parse(std::string_view text);
    static Decimal of_signed(std::int64_t number);
    static Decimal of_unsigned(std::uint64_t number);
    // The fewest digits that give the same float again. It must be finite.
    static Decimal of_float(float number);
    static Decimal of_double(double number);

    [[nodiscard]] bool is_zero() const { return digits_.empty(); }
    [[nodiscard]] bool is_one() const { return digits_ == "1" && exponent_ == 0 && !is_negative_; }
    [[nodiscard]] bool is_negative() const { return is_negative_; }
    // Digits behind the point.
    [[nodiscard]] unsigned places() const { return exponent_ < 0 ? static_cast<unsigned>(-exponent_) : 0; }

    // Nothing unless it is whole and fits.
    [[nodiscard]] std::optional<std::int64_t> to_signed() const;
    [[nodiscard]] std::optional<std::uint64_t> to_unsigned() const;
    // The nearest, or an infinity.
    [[nodiscard]] float to_float() const;
    [[nodiscard]] double to_double() const;
    // Valid in JSON and YAML. It has an exponent only from 1e21 up, and below 1e-9.
    [[nodiscard]] std::string to_string() const;

    Decimal operator-() const;
    Decimal operator+(const Decimal& other) const;
    Decimal operator-(const Decimal& other) const { return *this + -other; }
    Decimal operator*(const Decimal& other) const;
    // Rounded to that many places, a half away from zero. The divisor is not zero.
    [[nodiscard]] Decimal divided_by(const Decimal& divisor, unsigned kept_places) const;

    bool operator==(const Decimal&) const = default;
    std::strong_ordering operator<=>(const Decimal& other) const;

private:
    Decimal(bool is_negative, std::string digits, int exponent);

    [[nodiscard]] std::string digits_down_to(int exponent) const;
    [[nodiscard]] std::optional<std::uint64_t> magnitude() const;
    template <typename Float>
    [[nodiscard]] Float nearest() const;

    // digits_ x 10^exponent_, with no zero at either end of the digits.
    std::string digits_;
    int exponent_ = 0;
    bool is_negative_ = false;
};

} // namespace fbsgw::device
