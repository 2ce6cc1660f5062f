// The daemon's log, on standard error. Where that is the journal, lines carry their priority and no time.
// Each text becomes one line, in which nothing can act on a terminal.
#pragma once

#include "base/severity.hpp"

#include <string_view>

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

// At once and undecorated, for what comes before the log or after it.
void print_plainly(Severity severity, std::string_view text);

} // namespace fbsgw
