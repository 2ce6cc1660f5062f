#include "cpu/clock.hpp"

#include "memory/special.hpp"

namespace fbsgw {
namespace {

// The weekday follows from the date.
std::optional<WallTime> time_in_calendar(RegisterFile& memory) {
    using namespace std::chrono;
    constexpr std::array<std::uint16_t, 6> highest{59, 59, 23, 31, 12, 99};
    const auto values = memory.words(special::calendar.first, highest.size());
    const year_month_day date{year{2000 + values[5]}, month{values[4]}, day{values[3]}};
    if (!std::ranges::equal(values, highest, std::less_equal{}) || !date.ok()) {
        return std::nullopt;
    }
    return local_days{date} + hours{values[2]} + minutes{values[1]} + seconds{values[0]};
}

void write_calendar(WallTime now, Words registers) {
    using namespace std::chrono;
    const auto midnight = floor<days>(now);
    const year_month_day date{midnight};
    const hh_mm_ss time{now - midnight};
    const auto hour = static_cast<unsigned>(time.hours().count());
    const auto minute = static_cast<unsigned>(time.minutes().count());
    const std::array<unsigned, special::calendar.count> values{
        static_cast<unsigned>(time.seconds().count()),
        minute,
        hour,
        unsigned{date.day()},
        unsigned{date.month()},
        static_cast<unsigned>(int{date.year()} % 100),
        weekday{midnight}.c_encoding(),
        make_word(hour, minute),
    };
    std::ranges::transform(values, registers.begin(), [](unsigned value) { return static_cast<std::uint16_t>(value); });
}

} // namespace

void Calendar::follow_machine(RegisterFile& memory, WallTime now) {
    if (std::exchange(machine_time_, now) != now) {
        show(memory);
    }
}

void Calendar::follow_relays(RegisterFile& memory) {
    const bool was_being_set = std::exchange(is_being_set_, memory.relay(special::set_clock));
    if (was_being_set && !is_being_set_) {
        const auto time = time_in_calendar(memory);
        memory.drive(special::bad_clock_value, time ? 0 : 1);
        offset_ = time ? *time - machine_time_ : offset_;
        show(memory);
    }
    const bool is_rounding = memory.relay(special::round_clock);
    if (!std::exchange(was_rounding_, is_rounding) && is_rounding) {
        offset_ = std::chrono::floor<std::chrono::minutes>(machine_time_ + offset_ + 30s) - machine_time_;
        show(memory);
    }
}

void Calendar::show(RegisterFile& memory) {
    if (is_being_set_) {
        return;
    }
    if (const auto now = machine_time_ + offset_; std::exchange(time_of_registers_, now) != now) {
        write_calendar(now, registers_);
    }
    std::ranges::copy(registers_, memory.words(special::calendar.first, registers_.size()).begin());
}

} // namespace fbsgw
