#include "mqtt/broker/pace.hpp"

#include <doctest/doctest.h>

#include <vector>

namespace fbsgw::mqtt {
namespace {

constexpr Time pace_start{1h};

// Of a publisher that always has more.
std::vector<Time> times_of_messages(Pace& pace, Duration span) {
    std::vector<Time> times;
    for (auto now = pace.next_turn(pace_start); now < pace_start + span; now = pace.next_turn(now)) {
        pace.count_message(now);
        times.push_back(now);
    }
    return times;
}

} // namespace

TEST_CASE("no second has more messages than max_rate, and little of it goes unused") {
    for (const unsigned rate : {1U, 7U, 39U, 90U, 1000U}) {
        CAPTURE(rate);
        Pace pace{rate};
        const auto times = times_of_messages(pace, 10s);
        CHECK(times.size() >= std::size_t{9} * rate);
        auto shortest = Duration::max();
        for (std::size_t i = rate; i < times.size(); ++i) {
            shortest = std::min(shortest, times[i] - times[i - rate]);
        }
        CHECK(shortest >= 1s);
    }
}

TEST_CASE("each loss pauses and halves the rate, down to one message a second") {
    Pace pace{0};
    CHECK(pace.next_turn(pace_start) == pace_start);
    for (const unsigned rate : {80U, 40U, 20U, 10U, 5U, 2U, 1U, 1U}) {
        pace.slow_down(pace_start);
        CHECK(pace.reduced_rate() == rate);
        CHECK(pace.next_turn(pace_start) == pace_start + 1s);
    }
}

TEST_CASE("the rate comes back to max_rate, and more slowly if that has failed before") {
    Pace pace{100};
    const auto rate_after = [&](Duration time) {
        pace.next_turn(pace_start + time);
        return pace.reduced_rate().value_or(100);
    };
    pace.slow_down(pace_start);
    pace.slow_down(pace_start);
    CHECK(rate_after(59s) == 25);
    CHECK(rate_after(1min) == 50);
    pace.slow_down(pace_start + 1min);
    CHECK(rate_after(2min) == 25);
    CHECK(rate_after(3min) == 50);
    pace.next_turn(pace_start + 5min);
    CHECK_FALSE(pace.reduced_rate());
}

} // namespace fbsgw::mqtt
