#include "modbus/pdu.hpp"

namespace fbsgw::modbus {

std::string_view describe(Exception exception) {
    switch (exception) {
    case Exception::none: break;
    case Exception::illegal_function: return "illegal function";
    case Exception::illegal_address: return "illegal address";
    case Exception::illegal_value: return "illegal value";
    case Exception::device_failure: return "device failure";
    case Exception::acknowledge: return "still working on it";
    case Exception::device_busy: return "device busy";
    case Exception::memory_parity: return "memory parity error";
    case Exception::no_gateway_path: return "no path through the gateway";
    case Exception::no_target_response: return "no answer behind the gateway";
    }
    return "see the device's manual";
}

void push_exception(Buffer& reply, std::uint8_t function, Exception exception) {
    reply.push(function | exception_flag);
    reply.push(static_cast<std::uint8_t>(exception));
}

} // namespace fbsgw::modbus
