// FUN 17, 37, 112, 206 and 207, and the compare contacts 170-175.
#include "ladder/functions/families.hpp"
#include "ladder/functions/operands.hpp"

namespace fbsgw::ladder::functions {
namespace {

template <typename Number>
void show_order(Call& call, Number a, Number b) {
    call.set_output(0, a == b);
    call.set_output(1, a > b);
    call.set_output(2, a < b);
}

template <typename Number>
void show_zone(Call& call, Number value, Number upper, Number lower) {
    if (lower <= upper) {
        call.set_output(0, value >= lower && value <= upper);
        call.set_output(1, value > upper);
        call.set_output(2, value < lower);
    } else {
        call.set_output(3);
    }
}

} // namespace

void compare_values(Call& call) {
    show_order(call, integer_of(call, 0), integer_of(call, 1));
}

void compare_zone(Call& call) {
    show_zone(call, call.get_signed(0), call.get_signed(1), call.get_signed(2));
}

void compare_floats(Call& call) {
    show_order(call, call.get_real(0), call.get_real(1));
}

void compare_float_zone(Call& call) {
    show_zone(call, call.get_real(0), call.get_real(1), call.get_real(2));
}

void compare_block(Call& call) {
    const auto pairs = length_of(call, 2, 1, 256);
    const auto limits = table_of(call, 1, 2 * pairs);
    const auto results = table_of(call, 3, pairs);
    if (!limits || !results) {
        return;
    }
    const auto value = call.get_signed(0);
    for (unsigned i = 0; i < pairs; ++i) {
        const auto lower = limits.get_signed(2 * i);
        const auto upper = limits.get_signed(2 * i + 1);
        bool is_inside = is_within(value, lower, upper);
        if (upper < lower && call.memory().relay(special::ranges_may_wrap)) {
            is_inside = value >= lower || value <= upper;
        } else if (upper < lower) {
            call.set_output(0);
        }
        results.put(i, is_inside ? 1 : 0);
    }
}

void is_equal(Call& call) {
    call.set_output(0, call.get_signed(0) == call.get_signed(1));
}

void is_greater(Call& call) {
    call.set_output(0, call.get_signed(0) > call.get_signed(1));
}

void is_less(Call& call) {
    call.set_output(0, call.get_signed(0) < call.get_signed(1));
}

void is_unequal(Call& call) {
    call.set_output(0, call.get_signed(0) != call.get_signed(1));
}

void is_at_least(Call& call) {
    call.set_output(0, call.get_signed(0) >= call.get_signed(1));
}

void is_at_most(Call& call) {
    call.set_output(0, call.get_signed(0) <= call.get_signed(1));
}

} // namespace fbsgw::ladder::functions
