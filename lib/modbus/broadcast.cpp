#include "modbus/broadcast.hpp"

#include "base/checksum.hpp"
#include "modbus/rtu.hpp"

namespace fbsgw::modbus {

Exception judge_broadcast(Bytes message) {
    constexpr std::array<std::uint8_t, 6> plain_writes{0x05, 0x06, 0x0F, 0x10, 0x15, 0x16};
    if (std::ranges::find(plain_writes, message[1]) == plain_writes.end()) {
        return Exception::illegal_function;
    }
    return rtu::request_length(message).usual == message.size() + crc16_size ? Exception::none
                                                                             : Exception::illegal_value;
}

// Sections 6.11 and 6.12 of the application protocol: these two leave the data out. The others repeat the request.
Bytes reply_to_broadcast(Bytes message) {
    constexpr std::size_t up_to_count = 6;
    const auto function = static_cast<Function>(message[1]);
    return function == Function::write_coils || function == Function::write_registers ? message.first(up_to_count)
                                                                                      : message;
}

} // namespace fbsgw::modbus
