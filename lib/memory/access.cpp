#include "memory/access.hpp"

#include "memory/special.hpp"

#include <fmt/core.h>

#include <utility>

namespace fbsgw {
namespace {

constexpr Duration time_between_complaints = 1h;

// One write may span several ranges that adjoin.
bool covers(std::span<const Range> ranges, Range wanted) {
    for (auto number = wanted.first.number; number < wanted.end();) {
        const auto holder = std::ranges::find_if(ranges, [&](Range range) {
            return range.first.area == wanted.first.area && range.first.number <= number && number < range.end();
        });
        if (holder == ranges.end()) {
            return false;
        }
        number = holder->end();
    }
    return true;
}

} // namespace

bool Access::allows(Range range) const {
    if (level == Level::read_only) {
        return false;
    }
    if (writable) {
        return covers(*writable, range);
    }
    return level == Level::full ||
           std::ranges::none_of(special::areas, [&](Range area) { return area.overlaps(range); });
}

bool AccessControl::admits_write(Range range) {
    if (access_.allows(range)) {
        return true;
    }
    const auto attempt = "a write to " + to_string(range);
    if (access_.level == Access::Level::read_only) {
        return refuse(attempt, "'access' is read-only");
    }
    return refuse(attempt, access_.writable ? "that is not under 'writable'"
                                            : "special relays and registers need 'writable' or 'access: full'");
}

bool AccessControl::admits_run_or_stop() {
    return access_.level == Access::Level::full || refuse("a RUN or STOP command", "that needs 'access: full'");
}

bool AccessControl::admits_routed_write() {
    constexpr std::string_view attempt = "a routed request that may write";
    if (access_.level == Access::Level::read_only) {
        return refuse(attempt, "'access' is read-only");
    }
    return !access_.writable || refuse(attempt, "'writable' allows writes only to this gateway's own memory");
}

bool AccessControl::admits_unknown_command() {
    return access_.level == Access::Level::full ||
           refuse("a routed command that is not known here", "that needs 'access: full'");
}

bool AccessControl::refuse(std::string_view attempt, std::string_view reason) {
    ++refusals_;
    complaint_ = fmt::format("{} is refused: {}", attempt, reason);
    return false;
}

std::optional<std::string> AccessControl::release_complaint(Time now) {
    auto warning = std::exchange(complaint_, {});
    if (now < next_complaint_) {
        return std::nullopt;
    }
    next_complaint_ = now + time_between_complaints;
    return warning;
}

} // namespace fbsgw
