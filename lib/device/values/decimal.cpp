#include "device/values/decimal.hpp"

#include "base/text.hpp"

#include <algorithm>
#include <charconv>
#include <limits>

namespace fbsgw::device {
namespace {

constexpr std::uint32_t largest_exponent = 400; // beyond any float64
constexpr int most_plain_digits = 21;
constexpr int most_plain_zeros = 8;

// These work on whole numbers, written as digits with no zero in front. With Boost's cpp_int in their place,
// scaling and printing a register's value takes twice the instructions.

std::strong_ordering compare_digits(std::string_view a, std::string_view b) {
    if (a.size() != b.size()) {
        return a.size() <=> b.size();
    }
    return a <=> b;
}

// a + factor x b, which must not be negative.
std::string add_digits(std::string_view a, std::string_view b, int factor) {
    const auto digit = [](std::string_view digits, std::size_t place) {
        return place < digits.size() ? digits[digits.size() - 1 - place] - '0' : 0;
    };
    std::string sum(std::max(a.size(), b.size()) + 1, '0');
    int carry = 0;
    for (std::size_t place = 0; place < sum.size(); ++place) {
        const int total = digit(a, place) + factor * digit(b, place) + carry;
        carry = total < 0 ? -1 : total / 10;
        sum[sum.size() - 1 - place] = static_cast<char>('0' + total - 10 * carry);
    }
    sum.erase(0, sum.find_first_not_of('0'));
    return sum;
}

std::string divide_digits(std::string_view dividend, std::string_view divisor) {
    std::string quotient;
    std::string rest;
    for (const char next : dividend) {
        if (!rest.empty() || next != '0') {
            rest += next;
        }
        quotient += '0';
        for (; std::is_gteq(compare_digits(rest, divisor)); ++quotient.back()) {
            rest = add_digits(rest, divisor, -1);
        }
    }
    if (std::is_gteq(compare_digits(add_digits(rest, rest, 1), divisor))) {
        return add_digits(quotient, "1", 1);
    }
    return quotient;
}

bool take_sign(std::string_view& text) {
    const bool is_negative = text.starts_with('-');
    if (is_negative || text.starts_with('+')) {
        text.remove_prefix(1);
    }
    return is_negative;
}

std::optional<std::uint64_t> hex_number(std::string_view text) {
    if (text.starts_with("0x")) {
        return to_long_number(text.substr(2), 16);
    }
    if (text.ends_with('h')) {
        return to_long_number(text.substr(0, text.size() - 1), 16);
    }
    return std::nullopt;
}

} // namespace

Decimal::Decimal(bool is_negative, std::string digits, int exponent) : digits_{std::move(digits)} {
    digits_.erase(0, digits_.find_first_not_of('0'));
    if (!digits_.empty()) {
        const auto size = digits_.find_last_not_of('0') + 1;
        exponent_ = exponent + static_cast<int>(digits_.size() - size);
        digits_.resize(size);
        is_negative_ = is_negative;
    }
}

Decimal Decimal::parse(std::string_view text) {
    const auto lower = lower_case(trimmed(text).substr(0, longest_text + 1));
    std::string_view rest = lower;
    const bool is_negative = take_sign(rest);
    if (const auto number = hex_number(rest); number && lower.size() <= longest_text) {
        return {is_negative, std::to_string(*number), 0};
    }
    const auto e = rest.find('e');
    std::string_view power_text = "0";
    if (e != std::string_view::npos) {
        power_text = rest.substr(e + 1);
    }
    const int power_sign = take_sign(power_text) ? -1 : 1;
    const auto power = to_number(power_text);

    std::string digits{rest.substr(0, e)};
    const auto point = std::min(digits.find('.'), digits.size());
    digits.erase(point, 1);
    if (digits.empty() || digits.find_first_not_of(decimal_digits) != std::string::npos || !power) {
        throw BadInput{"{} is not a number; write it like 21.5, -3 or 7FFFH", in_quotes(text)};
    }
    if (lower.size() > longest_text || *power > largest_exponent) {
        throw BadInput{"{} has too many digits for a number", in_quotes(text)};
    }
    const auto places = static_cast<int>(digits.size() - point);
    return {is_negative, std::move(digits), power_sign * static_cast<int>(*power) - places};
}

Decimal Decimal::of_signed(std::int64_t number) {
    const auto bits = static_cast<std::uint64_t>(number);
    if (number < 0) {
        return {true, std::to_string(0 - bits), 0};
    }
    return of_unsigned(bits);
}

Decimal Decimal::of_unsigned(std::uint64_t number) {
    return {false, std::to_string(number), 0};
}

Decimal Decimal::of_float(float number) {
    return parse(fmt::format("{}", number));
}

Decimal Decimal::of_double(double number) {
    return parse(fmt::format("{}", number));
}

std::string Decimal::digits_down_to(int exponent) const {
    if (is_zero()) {
        return digits_;
    }
    return digits_ + std::string(static_cast<std::size_t>(exponent_ - exponent), '0');
}

std::optional<std::uint64_t> Decimal::magnitude() const {
    if (exponent_ < 0) {
        return std::nullopt;
    }
    return to_long_number("0" + digits_down_to(0), 10);
}

std::optional<std::uint64_t> Decimal::to_unsigned() const {
    if (is_negative_) {
        return std::nullopt;
    }
    return magnitude();
}

std::optional<std::int64_t> Decimal::to_signed() const {
    const auto size = magnitude();
    constexpr std::uint64_t highest = std::numeric_limits<std::int64_t>::max();
    if (size && is_negative_ && *size <= highest + 1) {
        return static_cast<std::int64_t>(0 - *size);
    }
    if (size && *size <= highest) {
        return static_cast<std::int64_t>(*size);
    }
    return std::nullopt;
}

template <typename Float>
Float Decimal::nearest() const {
    const auto text = fmt::format("0{}e{}", digits_, exponent_);
    Float number = 0;
    const bool is_out_of_range = std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc{};
    if (is_out_of_range && exponent_ + static_cast<int>(digits_.size()) > 0) {
        number = std::numeric_limits<Float>::infinity();
    }
    return is_negative_ ? -number : number;
}

float Decimal::to_float() const {
    return nearest<float>();
}

double Decimal::to_double() const {
    return nearest<double>();
}

std::string Decimal::to_string() const {
    if (is_zero()) {
        return "0";
    }
    const int whole = static_cast<int>(digits_.size()) + exponent_; // digits in front of the point
    if (whole > most_plain_digits || whole < -most_plain_zeros) {
        auto mantissa = digits_;
        if (mantissa.size() > 1) {
            mantissa.insert(1, ".");
        }
        return fmt::format("{}{}e{:+}", is_negative_ ? "-" : "", mantissa, whole - 1);
    }
    std::string text;
    if (is_negative_) {
        text += '-';
    }
    const std::string_view digits = digits_;
    if (exponent_ >= 0) {
        text.append(digits).append(static_cast<std::size_t>(exponent_), '0');
    } else if (whole <= 0) {
        text.append("0.").append(static_cast<std::size_t>(-whole), '0').append(digits);
    } else {
        const auto point = static_cast<std::size_t>(whole);
        text.append(digits.substr(0, point)).append(1, '.').append(digits.substr(point));
    }
    return text;
}

Decimal Decimal::operator-() const {
    return {!is_negative_, digits_, exponent_};
}

Decimal Decimal::operator+(const Decimal& other) const {
    const int exponent = std::min(exponent_, other.exponent_);
    const auto ours = digits_down_to(exponent);
    const auto theirs = other.digits_down_to(exponent);
    const int factor = is_negative_ == other.is_negative_ ? 1 : -1;
    if (std::is_lt(compare_digits(ours, theirs))) {
        return {other.is_negative_, add_digits(theirs, ours, factor), exponent};
    }
    return {is_negative_, add_digits(ours, theirs, factor), exponent};
}

Decimal Decimal::operator*(const Decimal& other) const {
    std::string product;
    for (const char digit : other.digits_) {
        product += '0';
        product = add_digits(product, digits_, digit - '0');
    }
    return {is_negative_ != other.is_negative_, std::move(product), exponent_ + other.exponent_};
}

Decimal Decimal::divided_by(const Decimal& divisor, unsigned kept_places) const {
    const int shift = static_cast<int>(kept_places);
    const int exponent = std::min(exponent_ + shift, divisor.exponent_);
    return {is_negative_ != divisor.is_negative_,
            divide_digits(digits_down_to(exponent - shift), divisor.digits_down_to(exponent)), -shift};
}

std::strong_ordering Decimal::operator<=>(const Decimal& other) const {
    const auto difference = *this - other;
    if (difference.is_zero()) {
        return std::strong_ordering::equal;
    }
    if (difference.is_negative_) {
        return std::strong_ordering::less;
    }
    return std::strong_ordering::greater;
}

} // namespace fbsgw::device
