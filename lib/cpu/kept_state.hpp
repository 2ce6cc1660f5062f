// What a CPU must not forget when its daemon ends, beside the retentive memory.
#pragma once

#include "device/wiring.hpp"
#include "process/forces.hpp"

namespace fbsgw {

struct KeptState {
    bool is_stopped = false;          // by a command. This alone outlasts an orderly end, and a reboot
    bool has_started_in_stop = false; // and has not left it
    bool has_emergency_stop = false;
    bool has_outputs_off = false; // M1913
    bool is_waiting = false;      // for a lost terminal
    std::vector<process::Force> forces{};
    device::LearntUses learnt{}; // these outputs may still be on, also after a power cut

    bool operator==(const KeptState&) const = default;
};

} // namespace fbsgw
