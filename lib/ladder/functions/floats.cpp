// FUN 200-205 and 208-220: arithmetic on floats.
#include "ladder/functions/families.hpp"
#include "ladder/functions/operands.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace fbsgw::ladder::functions {
namespace {

constexpr double no_result = std::numeric_limits<double>::quiet_NaN();
constexpr std::uint32_t float_sign = 0x8000'0000;
constexpr std::int32_t right_angle = 9000;

double float_at(const Call& call, unsigned operand) {
    return call.get_real(operand);
}

// An argument out of range has made the result infinite or not a number, so one test serves every function.
void put_float(Call& call, unsigned operand, double result) {
    if (std::abs(result) <= std::numeric_limits<float>::max()) {
        call.put_real(operand, static_cast<float>(result));
    } else {
        call.set_output(0);
    }
}

// Of S plus `phase`, both in hundredths of a degree. Pi is not exact, but the sine of 180 degrees should be.
double sine_of(const Call& call, std::int32_t phase) {
    constexpr auto half_turn = 2 * right_angle;
    if (!is_within(call.get_signed(0), -half_turn, half_turn)) {
        return no_result;
    }
    const auto angle = call.get_signed(0) + phase;
    return angle % half_turn == 0 ? 0 : std::sin(angle * std::numbers::pi / half_turn);
}

} // namespace

void to_float(Call& call) {
    call.put_real(1, static_cast<float>(call.get_signed(0)));
}

void from_float(Call& call) {
    const auto whole = std::trunc(float_at(call, 0));
    const auto largest = static_cast<double>(largest_signed(call));
    if (whole >= -largest - 1 && whole <= largest) {
        put_signed(call, 1, static_cast<std::int32_t>(whole));
    } else {
        call.set_output(0);
    }
}

void float_add(Call& call) {
    put_float(call, 2, float_at(call, 0) + float_at(call, 1));
}

void float_subtract(Call& call) {
    put_float(call, 2, float_at(call, 0) - float_at(call, 1));
}

void float_multiply(Call& call) {
    put_float(call, 2, float_at(call, 0) * float_at(call, 1));
}

void float_divide(Call& call) {
    const auto divisor = float_at(call, 1);
    put_float(call, 2, divisor == 0 ? no_result : float_at(call, 0) / divisor);
}

void float_root(Call& call) {
    put_float(call, 1, std::sqrt(float_at(call, 0)));
}

void sine(Call& call) {
    put_float(call, 1, sine_of(call, 0));
}

void cosine(Call& call) {
    put_float(call, 1, sine_of(call, right_angle));
}

void tangent(Call& call) {
    const auto divisor = sine_of(call, right_angle);
    put_float(call, 1, divisor == 0 ? no_result : sine_of(call, 0) / divisor);
}

void float_negate(Call& call) {
    call.put(0, call.get(0) ^ float_sign);
}

void float_absolute(Call& call) {
    call.put(0, call.get(0) & ~float_sign);
}

void natural_logarithm(Call& call) {
    put_float(call, 1, std::log(float_at(call, 0)));
}

void exponential(Call& call) {
    put_float(call, 1, std::exp(float_at(call, 0)));
}

void common_logarithm(Call& call) {
    put_float(call, 1, std::log10(float_at(call, 0)));
}

void power(Call& call) {
    put_float(call, 2, std::pow(float_at(call, 1), float_at(call, 0)));
}

void arc_sine(Call& call) {
    put_float(call, 1, std::asin(float_at(call, 0)));
}

void arc_cosine(Call& call) {
    put_float(call, 1, std::acos(float_at(call, 0)));
}

void arc_tangent(Call& call) {
    put_float(call, 1, std::atan(float_at(call, 0)));
}

} // namespace fbsgw::ladder::functions
