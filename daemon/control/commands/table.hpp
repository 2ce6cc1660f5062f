// The one table of commands: each with the right that it needs. docs/fbsctl.md lists their arguments and answers.
#pragma once

#include "base/text.hpp"
#include "control/commands/request.hpp"

namespace fbsgw {
class GatewayControl;
class GatewayView;
} // namespace fbsgw

namespace fbsgw::control {

class MissingRight : public BadInput {
public:
    using BadInput::BadInput;
};

// False also if there is no such command.
bool only_reads(std::string_view command);

// Throws MissingRight if these arguments need more than the sender has, or BadInput for an unknown command.
void require_right(std::string_view command, const CommandRequest& request, const GatewayView& gateway);

// Throws likewise, and BadInput for a command that is refused.
CommandAnswer carry_out(std::string_view command, const CommandRequest& request, GatewayControl& gateway);

} // namespace fbsgw::control
