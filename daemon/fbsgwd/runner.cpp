#include "fbsgwd/runner.hpp"

#include <ctime>

namespace fbsgw {

void Runner::set_time() {
    if (const auto second = std::time(nullptr); second != second_) {
        second_ = second;
        std::tm local{};
        localtime_r(&second, &local);
        wall_time_ = WallTime{std::chrono::seconds{second + local.tm_gmtoff}};
    }
    cpu_.set_time(Time::clock::now(), wall_time_);
}

} // namespace fbsgw
