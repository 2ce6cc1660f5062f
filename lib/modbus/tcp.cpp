#include "modbus/tcp.hpp"

#include "modbus/pdu.hpp"

namespace fbsgw::modbus::tcp {
namespace {

constexpr std::size_t protocol_at = 2;
constexpr std::size_t length_at = 4;
constexpr std::size_t header_size = 7;

} // namespace

Cut cut(Bytes input) {
    if (input.size() < unit_at) {
        return {};
    }
    const std::size_t size = unit_at + word_at(input, length_at);
    if (word_at(input, protocol_at) != 0 || size <= header_size || size > header_size + longest_pdu) {
        return {input.size(), 0};
    }
    return {0, size <= input.size() ? size : 0};
}

void encode(std::uint16_t transaction, Bytes message, Buffer& frame) {
    frame.clear();
    frame.push_word(transaction);
    frame.push_word(0);
    frame.push_word(static_cast<unsigned>(message.size()));
    frame.append(message);
}

void begin_reply(Buffer& reply, Bytes request) {
    reply.assign(request.first(header_size));
}

void end_reply(Buffer& reply) {
    const auto length = static_cast<unsigned>(reply.size() - unit_at);
    reply[length_at] = high_byte(length);
    reply[length_at + 1] = low_byte(length);
}

} // namespace fbsgw::modbus::tcp
