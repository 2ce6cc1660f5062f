// The commands of the control socket: a line of JSON in, a line of JSON out.
#pragma once

#include "io/service.hpp"

namespace fbsgw {

class Gateway;

io::Service command_service(Gateway& gateway);

} // namespace fbsgw
