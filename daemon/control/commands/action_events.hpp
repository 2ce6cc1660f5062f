// Each action from the page is an event. The CPU has events only for what changes, and these are for the rest.
#pragma once

#include "control/commands/request.hpp"

namespace fbsgw {
class Cpu;
}

namespace fbsgw::control {

// A script may repeat a command on the control socket all day, as a SCADA system does.
inline bool has_event_for_each_action(const CommandSender& sender) {
    return !sender.has(Right::control);
}

// Both do nothing for other senders. They are not for use from within the CPU.
void record_unchanged(const CommandRequest& request, Cpu& cpu, std::string kind, std::string subject, std::string text);
void record_refusal(const CommandRequest& request, Cpu& cpu, std::string_view reason);

} // namespace fbsgw::control
