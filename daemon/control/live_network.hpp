// One network's diagram as JSON, with the power flow of the last scan and the values of now.
#pragma once

#include "control/socket.hpp"
#include "ladder/interpreter.hpp"

namespace fbsgw::control {

// In STOP no power flows.
Json live_network(const ladder::Interpreter& interpreter, const RegisterFile& memory, bool is_running,
                  std::uint32_t number);

} // namespace fbsgw::control
