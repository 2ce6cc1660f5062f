// FUN 6, 18, 19, 35, 36 and 51-54: logic, shifts and rotations within one value.
#include "ladder/functions/families.hpp"
#include "ladder/functions/operands.hpp"

namespace fbsgw::ladder::functions {
namespace {

void put_bits(Call& call, std::uint32_t result) {
    call.put(2, result);
    call.set_output(0, (result & low_bits(width_of(call))) == 0);
}

// These two move D by `places`, up to its width. The low bits of `entering` fill the gap, and OTB is the last bit out.
void push_left(Call& call, unsigned places, std::uint32_t entering) {
    const auto value = call.get(0);
    call.put(0, static_cast<std::uint32_t>(std::uint64_t{value} << places) | (entering & low_bits(places)));
    call.set_output(0, bit(value, width_of(call) - places));
}

void push_right(Call& call, unsigned places, std::uint32_t entering) {
    const auto value = call.get(0);
    call.put(0, static_cast<std::uint32_t>((std::uint64_t{entering} << width_of(call) | value) >> places));
    call.set_output(0, bit(value, places - 1));
}

std::uint32_t copies_of_inb(const Call& call) {
    return call.input(1) ? UINT32_MAX : 0;
}

// N, or 0 and ERR.
unsigned places_to_move(Call& call) {
    const auto places = length_of(call, 1, 1, width_of(call));
    call.set_output(1, places == 0);
    return places;
}

} // namespace

void logical_and(Call& call) {
    put_bits(call, call.get(0) & call.get(1));
}

void logical_or(Call& call) {
    put_bits(call, call.get(0) | call.get(1));
}

void exclusive_or(Call& call) {
    put_bits(call, call.get(0) ^ call.get(1));
}

void exclusive_nor(Call& call) {
    put_bits(call, ~(call.get(0) ^ call.get(1)));
}

void shift_one_bit(Call& call) {
    if (call.input(3)) {
        call.put(0, 0);
        call.set_output(0, false);
    } else if (call.is_enabled()) {
        (call.input(2) ? push_left : push_right)(call, 1, copies_of_inb(call));
    }
}

void shift_left(Call& call) {
    if (const auto places = places_to_move(call); places != 0) {
        push_left(call, places, copies_of_inb(call));
    }
}

void shift_right(Call& call) {
    if (const auto places = places_to_move(call); places != 0) {
        push_right(call, places, copies_of_inb(call));
    }
}

void rotate_left(Call& call) {
    if (const auto places = places_to_move(call); places != 0) {
        push_left(call, places, call.get(0) >> (width_of(call) - places));
    }
}

void rotate_right(Call& call) {
    if (const auto places = places_to_move(call); places != 0) {
        push_right(call, places, call.get(0));
    }
}

} // namespace fbsgw::ladder::functions
