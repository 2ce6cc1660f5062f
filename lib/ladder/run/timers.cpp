#include "ladder/run/timers.hpp"

#include "ladder/special.hpp"

namespace fbsgw::ladder {
namespace {

// Adds to the current value, up to its limit. A value that is beyond the limit already stays there.
void count_up(Call& call, std::int64_t amount, Element stops_at_preset) {
    const std::int64_t highest = call.element(0).width == Width::dword ? 0x7FFF'FFFF : 0x7FFF;
    const std::int64_t limit = call.memory().relay(stops_at_preset) ? call.get_signed(1) : highest;
    if (const std::int64_t value = call.get_signed(0); value < limit) {
        call.put(0, static_cast<std::uint32_t>(std::min(value + amount, limit)));
    }
}

void show_contact(Call& call, Element contact, bool on) {
    call.set_output(0, on);
    call.memory().drive(contact, on ? 1 : 0);
}

} // namespace

void run_timer(Call& call, Duration base) {
    auto& part_of_base = call.state()[0];
    part_of_base += call.take_elapsed().count();
    if (part_of_base >= base.count()) {
        count_up(call, part_of_base / base.count(), special::timers_stop_at_preset);
        part_of_base %= base.count();
    }
    const auto left = call.get_signed(1) - call.get_signed(0);
    show_contact(call, T(call.element(0).number), left <= 0);
    if (left > 0) {
        call.wake_in(left * base - Duration{part_of_base});
    }
}

void clear_timer(Call& call) {
    call.state()[0] = 0;
    call.put(0, 0);
    show_contact(call, T(call.element(0).number), false);
}

void run_counter(Call& call) {
    const bool is_cleared = call.input(1);
    if (is_cleared) {
        call.put(0, 0);
    } else if (call.rose()) {
        count_up(call, 1, special::counters_stop_at_preset);
    }
    show_contact(call, C(call.element(0).number), !is_cleared && call.get_signed(0) >= call.get_signed(1));
}

} // namespace fbsgw::ladder
