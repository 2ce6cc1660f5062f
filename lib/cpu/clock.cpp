#include "cpu/clock.hpp"

#include "memory/special.hpp"

namespace fbsgw {

void show_pulses(RegisterFile& memory, Time now) {
    for (unsigned i = 0; i < pulse_periods.size(); ++i) {
        memory.drive(special::pulses.first + i,
                     now.time_since_epoch() % pulse_periods[i] < pulse_periods[i] / 2 ? 1 : 0);
    }
}

void show_calendar(RegisterFile& memory, WallTime now) {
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
    for (unsigned i = 0; i < values.size(); ++i) {
        memory.write(special::calendar.first + i, values[i]);
    }
}

} // namespace fbsgw
