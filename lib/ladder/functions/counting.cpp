// FUN 7 and 87-89: the counter and the timers that keep their value in a register.
#include "ladder/functions/families.hpp"
#include "ladder/functions/operands.hpp"

namespace fbsgw::ladder::functions {
namespace {

void accumulate_time(Call& call, Duration base) {
    auto& fraction = call.state()[0]; // of a base, in nanoseconds
    auto& was_counting = call.state()[1];
    const bool is_enabled = call.input(1);
    const bool is_counting = is_enabled && call.input(0);

    // The time up to the scan that finds TIM off counts too, or each pause would lose some.
    const auto elapsed = call.take_elapsed();
    const auto counted = std::exchange(was_counting, is_counting ? 1 : 0) != 0 ? elapsed : Duration{};
    if (!is_enabled) {
        fraction = 0;
        call.put(0, 0);
        call.set_output(1);
        return;
    }

    const auto total = Duration{fraction} + counted;
    fraction = (total % base).count();
    const std::int64_t before = call.get_signed(0);
    const std::int64_t preset = call.get_signed(1);
    const std::int64_t limit = call.memory().relay(special::timers_stop_at_preset) ? preset : INT16_MAX;
    const auto value = std::max(before, std::min<std::int64_t>(before + total / base, limit));
    put_signed(call, 0, value);
    call.set_output(value >= preset ? 0 : 1);
    if (is_counting && value < preset) {
        call.wake_in((preset - value) * base - Duration{fraction});
    }
}

} // namespace

void count_up_or_down(Call& call) {
    if (call.input(2)) {
        call.put(0, 0);
        return;
    }
    if (call.rose()) {
        call.put(0, call.input(1) ? call.get(0) + 1 : call.get(0) - 1);
    }
    call.set_output(0, call.get_signed(0) == call.get_signed(1));
}

void accumulate_10ms(Call& call) {
    accumulate_time(call, 10ms);
}

void accumulate_100ms(Call& call) {
    accumulate_time(call, 100ms);
}

void accumulate_1s(Call& call) {
    accumulate_time(call, 1s);
}

} // namespace fbsgw::ladder::functions
