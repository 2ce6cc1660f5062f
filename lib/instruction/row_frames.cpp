#include "instruction/row_frames.hpp"

#include "base/hex.hpp"

namespace fbsgw::link {
namespace {

// Even, so that a split never falls inside a 32-bit value.
constexpr std::uint8_t registers_in_first_part = modbus::most_registers_written - 1;

modbus::Request modbus_request(const Row& row) {
    auto action = modbus::Action::read;
    if (row.command != Command::read) {
        action = row.command == Command::write ? modbus::Action::write : modbus::Action::write_single;
    }
    return {action, static_cast<modbus::Table>(row.remote_type), row.remote_reference - 1U, row.count};
}

fatek::Request fatek_request(const Row& row) {
    return {row.station, row.command == Command::write, remote_range(row)};
}

// `code` is what read_reply() made of a frame from the right station.
template <typename Code>
Fault verdict(std::optional<Code> code, Fault::Kind refusal) {
    if (!code) {
        return {Fault::Kind::wrong_reply};
    }
    return *code == Code::none ? Fault{} : Fault{refusal, static_cast<std::uint8_t>(*code)};
}

} // namespace

std::uint8_t command_code(Protocol protocol, const Row& row) {
    return protocol == Protocol::fatek ? static_cast<std::uint8_t>(fatek_request(row).command())
                                       : static_cast<std::uint8_t>(modbus_request(row).function());
}

// M-BUS allows writing 125 registers, and Modbus only 123.
Row first_part(Protocol protocol, const Row& row) {
    auto part = row;
    if (protocol != Protocol::fatek && modbus_request(row).function() == modbus::Function::write_registers &&
        row.count > modbus::most_registers_written) {
        part.count = registers_in_first_part;
    }
    return part;
}

void encode_request(Protocol protocol, const Row& row, ConstWords values, Buffer& message) {
    if (protocol == Protocol::fatek) {
        fatek::encode(fatek_request(row), values, message);
        return;
    }
    message.clear();
    message.push(row.station);
    modbus::encode(modbus_request(row), values, message);
}

Fault read_answer(Protocol protocol, const Row& row, Bytes message, Words values) {
    return protocol == Protocol::fatek ? read_answer(fatek_request(row), message, values)
                                       : read_answer(modbus_request(row), message, values);
}

Fault read_answer(const fatek::Request& request, Bytes message, Words values) {
    return verdict(fatek::read_reply(request, fatek::fields_of(message), values), Fault::Kind::error);
}

Fault read_answer(const modbus::Request& request, Bytes message, Words values) {
    return verdict(modbus::read_reply(request, message.subspan(1), values), Fault::Kind::exception);
}

Fault judge_answer(Protocol protocol, Bytes asked, Bytes reply) {
    if (protocol == Protocol::fatek) {
        const auto fields = fatek::fields_of(reply);
        if (fields.command != fatek::fields_of(asked).command) {
            return {Fault::Kind::wrong_reply};
        }
        const bool has_digit = fields.command != fatek::Command::loop_back && fields.data.size() == 1;
        const auto digit = has_digit ? hex_digit(fields.data[0]).value_or(0) : 0;
        return digit == 0 ? Fault{} : Fault{Fault::Kind::error, low_byte(digit)};
    }
    if (!modbus::fits(asked.subspan(1), reply.subspan(1))) {
        return {Fault::Kind::wrong_reply};
    }
    return reply[1] == asked[1] ? Fault{} : Fault{Fault::Kind::exception, reply[2]};
}

} // namespace fbsgw::link
