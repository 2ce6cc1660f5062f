// Moments as people type them, in local time.
#pragma once

#include "control/socket.hpp"
#include "fbsctl/actions.hpp"

namespace fbsgw::ctl {

// Puts --since and --until into a request. 03:00 is the last time that the clock has shown that, and in "03:00 to
// 04:00" both are of one night. Also 2026-12-31, 2026-12-31 03:00:05, yesterday 22:00, today, now, and 2h or 7d for
// that long ago. Throws BadInput.
void add_period(control::Json& request, const Invocation& invocation);

} // namespace fbsgw::ctl
