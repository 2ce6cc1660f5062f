#include "fbsgwd/service.hpp"

#include "base/text.hpp"

#include <systemd/sd-daemon.h>

namespace fbsgw {
namespace {

constexpr Duration status_period = 5s;

// A third of the watchdog's time, so that one late tick does no harm.
Duration tick_period() {
    std::uint64_t microseconds = 0;
    const bool has_watchdog = sd_watchdog_enabled(0, &microseconds) > 0;
    return has_watchdog ? std::min<Duration>(status_period, std::chrono::microseconds{microseconds / 3})
                        : status_period;
}

} // namespace

Service::Service(io::Loop& loop, std::function<std::string()> describe)
    : describe_{std::move(describe)}, period_{tick_period()}, timer_{loop, [this] { tick(); }} {
    report_ready();
}

void Service::report_reloading() {
    sd_notify(0, "RELOADING=1");
}

void Service::report_ready() {
    if (!is_stopping_ && sd_notify(0, ("READY=1\nSTATUS=" + printable(describe_())).c_str()) != 0) {
        timer_.wake_by(Time::clock::now() + period_);
    }
}

void Service::report_stopping() {
    is_stopping_ = true;
    sd_notify(0, "STOPPING=1");
}

void Service::tick() {
    sd_notify(0, ("WATCHDOG=1\nSTATUS=" + printable(describe_())).c_str());
    timer_.wake_by(Time::clock::now() + period_);
}

} // namespace fbsgw
