// Keeps systemd informed, if that has started us: of readiness, of the state in words, and that the loop still turns.
#pragma once

#include "io/loop.hpp"

#include <string>

namespace fbsgw {

class Service {
public:
    // Reports that the daemon is ready.
    Service(io::Loop& loop, std::function<std::string()> describe);

    static void report_reloading();
    void report_ready();
    void report_stopping();

private:
    void tick();

    std::function<std::string()> describe_;
    Duration period_;
    bool is_stopping_ = false;
    io::Timer timer_;
};

} // namespace fbsgw
