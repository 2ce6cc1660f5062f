#include "link/dialect.hpp"

#include "fatek/request.hpp"
#include "modbus/request.hpp"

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

void encode_request(Protocol protocol, const Row& row, ConstWords values, Buffer& frame) {
    if (protocol == Protocol::fatek) {
        fatek::encode(fatek_request(row), values, frame);
        return;
    }
    Buffer message;
    message.push(row.station);
    modbus::encode(modbus_request(row), values, message);
    wrap_modbus(protocol, message.bytes(), frame);
}

std::optional<Fault> read_answer(Protocol protocol, const Row& row, Bytes frame, fatek::Checksum checksum,
                                 Words values) {
    if (protocol == Protocol::fatek) {
        const auto reply = fatek::decode(frame, checksum);
        if (!reply) {
            return Fault{Fault::Kind::garbled};
        }
        if (reply->station != row.station) {
            return std::nullopt;
        }
        return verdict(fatek::read_reply(fatek_request(row), *reply, values), Fault::Kind::error);
    }
    Buffer scratch;
    const auto message = unwrap_modbus(protocol, frame, scratch);
    if (message.empty()) {
        return Fault{Fault::Kind::garbled};
    }
    if (message[0] != row.station) {
        return std::nullopt;
    }
    return verdict(modbus::read_reply(modbus_request(row), message.subspan(1), values), Fault::Kind::exception);
}

} // namespace fbsgw::link
