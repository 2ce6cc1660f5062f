// What a slave tells about itself: the counters of function 08, and the identification of 17 and 43/14.
#pragma once

#include "modbus/pdu.hpp"

namespace fbsgw::modbus {

// One set for each port and listener. They wrap, as the standard's do.
struct Counters {
    std::uint16_t bus_messages = 0;
    std::uint16_t bus_errors = 0;
    std::uint16_t exceptions = 0;
    std::uint16_t own_messages = 0;
    std::uint16_t unanswered = 0;
    std::uint16_t busy_answers = 0;
};

// Each appends its reply, unless it returns an exception.
Exception diagnose(Bytes request, Counters& counters, Buffer& reply);
Exception report_server_id(Bytes request, bool is_running, Buffer& reply);
Exception identify(Bytes request, Buffer& reply);

} // namespace fbsgw::modbus
