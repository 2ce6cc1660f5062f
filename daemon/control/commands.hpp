// The commands of the control socket: a line of JSON in, a line of JSON out.
#pragma once

#include "base/client.hpp"

namespace fbsgw {

class Gateway;

Answerer command_answerer(Gateway& gateway);

} // namespace fbsgw
