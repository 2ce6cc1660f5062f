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

bool reply_may_repeat_request(std::uint8_t function) {
    constexpr std::array<std::uint8_t, 14> differ{0x01, 0x02, 0x03, 0x04, 0x07, 0x0B, 0x0C,
                                                  0x0F, 0x10, 0x11, 0x14, 0x17, 0x18, 0x2B};
    return (function & exception_flag) == 0 && std::ranges::find(differ, function) == differ.end();
}

bool only_reads(Bytes pdu) {
    const auto function = static_cast<Function>(pdu[0]);
    if (function == Function::diagnostics && pdu.size() >= 3) {
        const auto wanted = static_cast<Diagnostic>(word_at(pdu, 1));
        return wanted == Diagnostic::echo || wanted == Diagnostic::diagnostic_register ||
               (wanted >= Diagnostic::bus_messages && wanted <= Diagnostic::overruns);
    }
    if (function == Function::encapsulated && pdu.size() >= 2) {
        return pdu[1] == read_device_identification;
    }
    constexpr std::array<std::uint8_t, 10> reading{0x01, 0x02, 0x03, 0x04, 0x07, 0x0B, 0x0C, 0x11, 0x14, 0x18};
    return std::ranges::find(reading, pdu[0]) != reading.end();
}

void push_exception(Buffer& reply, std::uint8_t function, Exception exception) {
    reply.push(function | exception_flag);
    reply.push(static_cast<std::uint8_t>(exception));
}

} // namespace fbsgw::modbus
