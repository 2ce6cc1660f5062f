#include "master/back_off.hpp"

namespace fbsgw::link {
namespace {

constexpr unsigned misses_before_back_off = 3;

} // namespace

// A line that is lost or jammed says nothing about its stations, which all get a fresh start when it returns.
void BackOff::record(Fault fault, Time now) {
    if (!fault.is_miss()) {
        *this = {};
        return;
    }
    misses_ = std::min(misses_ + 1, misses_before_back_off);
    if (misses_ == misses_before_back_off) {
        period_ = std::clamp(2 * period_, first_back_off, longest_back_off);
        next_probe_ = now + period_;
        longest_unasked_ = never;
    }
}

BackOff& BackOffs::of(Protocol protocol, const std::optional<Line>& line) {
    const auto found =
        std::ranges::find_if(entries_, [&](const Entry& one) { return one.protocol == protocol && one.line == line; });
    return found != entries_.end() ? found->back_off : entries_.emplace_back(Entry{protocol, line}).back_off;
}

Time BackOffs::next_probe() const {
    auto next = never;
    for (const auto& entry : entries_) {
        next = entry.back_off.is_on() ? std::min(next, entry.back_off.next_probe()) : next;
    }
    return next;
}

} // namespace fbsgw::link
