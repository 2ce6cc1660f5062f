// The timers T0-T255 and the counters C0-C255. The first operand is the current value, and the second the preset.
#pragma once

#include "ladder/call.hpp"

namespace fbsgw::ladder {

void run_timer(Call& call, Duration base);
void clear_timer(Call& call);
void run_counter(Call& call);

} // namespace fbsgw::ladder
