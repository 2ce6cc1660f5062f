#include "ports/cpu_runner.hpp"

#include <cstdlib>
#include <ctime>

namespace fbsgw {
namespace {

// localtime_r() keeps the zone that it first found. tzset() asks whether /etc/localtime is still the same file, which
// costs one stat(). It asks that about a file named in TZ only when the text of TZ has changed, so that path is written
// with one leading slash and with two, by turns.
void follow_time_zone() {
    const char* const given = std::getenv("TZ");
    std::string_view zone = given != nullptr ? given : "";
    zone.remove_prefix(zone.starts_with(':') ? 1 : 0);
    if (zone.starts_with('/')) {
        const auto respelt = zone.starts_with("//") ? std::string{zone.substr(1)} : '/' + std::string{zone};
        setenv("TZ", respelt.c_str(), 1);
    }
    tzset();
}

} // namespace

void CpuRunner::set_time() {
    if (const auto second = std::time(nullptr); second != second_) {
        second_ = second;
        follow_time_zone();
        std::tm local{};
        localtime_r(&second, &local);
        wall_time_ = WallTime{std::chrono::seconds{second + local.tm_gmtoff}};
    }
    cpu_.set_time(Time::clock::now(), wall_time_);
}

} // namespace fbsgw
