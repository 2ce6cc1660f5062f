#include "mqtt/broker/pace.hpp"

#include "base/doubling_pause.hpp"

#include <utility>

namespace fbsgw::mqtt {
namespace {

// Just below the best known quota: AWS IoT takes 100 a second.
constexpr unsigned first_reduced_rate = 80;
constexpr unsigned highest_reduced_rate = 10'000;
// For the broker's quota to fill again.
constexpr Duration pause_after_loss = 1s;
constexpr DoublingPause before_higher_rate{1min, 1h};
constexpr unsigned bursts_in_a_second = 20;

} // namespace

Time Pace::next_turn(Time now) {
    if (now >= speed_up_at_) {
        speed_up(now);
    }
    if (limit_ && now < limit_->next_event()) {
        return limit_->next_burst();
    }
    return std::max(now, paused_until_);
}

void Pace::count_message(Time now) {
    if (limit_) {
        limit_->admits(now);
    }
}

void Pace::slow_down(Time now) {
    auto rate = std::max(rate_ / 2, 1U);
    if (!reduced_rate() && (rate_ == 0 || rate > first_reduced_rate)) {
        rate = first_reduced_rate;
    }
    set_rate(rate);
    if (std::exchange(has_sped_up_, false)) {
        ++relapses_;
    }
    paused_until_ = now + pause_after_loss;
    speed_up_at_ = now + time_at_each_rate();
}

std::optional<unsigned> Pace::reduced_rate() const {
    if (speed_up_at_ == never) {
        return std::nullopt;
    }
    return rate_;
}

Duration Pace::time_at_each_rate() const {
    return before_higher_rate.after(1 + relapses_);
}

void Pace::speed_up(Time now) {
    has_sped_up_ = true;
    if (2 * rate_ > highest_reduced_rate || (max_rate_ != 0 && 2 * rate_ >= max_rate_)) {
        set_rate(max_rate_);
        speed_up_at_ = never;
    } else {
        set_rate(2 * rate_);
        speed_up_at_ = now + time_at_each_rate();
    }
}

// A burst and what follows it within a second are together no more than the rate.
void Pace::set_rate(unsigned rate) {
    rate_ = rate;
    limit_.reset();
    if (rate != 0) {
        const auto burst = std::max(rate / bursts_in_a_second, 1U);
        limit_.emplace(static_cast<int>(burst), Duration{1s} / (rate - burst + 1) + Duration{1});
    }
}

} // namespace fbsgw::mqtt
