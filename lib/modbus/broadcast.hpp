// Which requests can go to all stations at once. Only a write can: Modbus over Serial Line 2.1.
#pragma once

#include "modbus/pdu.hpp"

namespace fbsgw::modbus {

// What a slave would say to this message, a station and a PDU, if it could answer a broadcast.
Exception judge_broadcast(Bytes message);

// The reply that one station would give to a message that has passed. It points into `message`.
Bytes reply_to_broadcast(Bytes message);

} // namespace fbsgw::modbus
