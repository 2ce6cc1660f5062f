#include "fatek/request.hpp"

#include "base/hex.hpp"
#include "fatek/fields.hpp"

namespace fbsgw::fatek {

Command Request::command() const {
    if (range.first.is_bit()) {
        return writes ? Command::write_relays : Command::read_relays;
    }
    return writes ? Command::write_registers : Command::read_registers;
}

void encode(const Request& request, ConstWords values, Buffer& frame) {
    begin_frame(frame, request.station, request.command());
    push_hex(frame, request.range.count, 2);
    push_name(frame, request.range.first);
    if (request.writes) {
        for (const auto value : values.first(request.range.count)) {
            push_value(frame, request.range.first.width, value);
        }
    }
    end_frame(frame);
}

std::optional<Error> read_reply(const Request& request, const Frame& reply, Words values) {
    if (reply.station != request.station || reply.command != request.command()) {
        return std::nullopt;
    }
    FieldReader fields{reply.data};
    const auto error = static_cast<Error>(fields.hex(1));
    if (error == Error::none && !request.writes) {
        for (auto& value : values.first(request.range.count)) {
            value = static_cast<std::uint16_t>(fields.value(request.range.first.width));
        }
    }
    if (fields.finish() != Error::none) {
        return std::nullopt;
    }
    return error;
}

} // namespace fbsgw::fatek
