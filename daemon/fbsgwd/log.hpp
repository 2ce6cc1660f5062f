// The daemon's log, on standard error.
#pragma once

#include "link/host.hpp"

namespace fbsgw {

// Lines are written by a thread of their own while this lives, so that a stalled reader cannot stall the loop.
class LogWriter {
public:
    LogWriter();
    ~LogWriter();
    LogWriter(const LogWriter&) = delete;
    LogWriter& operator=(const LogWriter&) = delete;
};

void log(Severity severity, std::string_view text);

} // namespace fbsgw
