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

} // namespace fbsgw::link
