#include "io/health.hpp"

#include "io/log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace fbsgw {
namespace {

constexpr Duration first_pause = 50ms;
constexpr Duration longest_pause = 1s;

// So that a loose plug cannot flood the log.
constexpr unsigned failures_logged_per_minute = 5;

} // namespace

Time Health::fail(std::string problem, Time now) {
    problem_ = std::move(problem);
    if (problem_ != logged_problem_ && logged_.add(now) <= failures_logged_per_minute) {
        logged_problem_ = problem_;
        log(Severity::error, fmt::format("{}: {}; will keep trying", subject_, problem_));
    }
    const bool had_settled = std::exchange(worked_since_, never) < now - longest_pause;
    pause_ = had_settled ? first_pause : std::clamp(2 * pause_, first_pause, longest_pause);
    return now + pause_;
}

void Health::recover(std::string_view how, Time now) {
    if (!logged_problem_.empty() || pause_ == Duration{}) {
        log(Severity::info, fmt::format("{}: {}", subject_, how));
    }
    problem_.clear();
    logged_problem_.clear();
    worked_since_ = now;
}

void Health::warn(std::string_view text) const {
    log(Severity::warning, fmt::format("{}: {}", subject_, text));
}

} // namespace fbsgw
