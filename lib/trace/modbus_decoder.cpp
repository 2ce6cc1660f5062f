#include "base/text.hpp"
#include "modbus/reference.hpp"
#include "trace/decoder.hpp"

namespace fbsgw::trace {
namespace {

using modbus::Function;
using modbus::Table;

constexpr std::size_t most_values_shown = 8;

std::string reference_at(Table table, Bytes pdu, std::size_t offset) {
    return to_string(modbus::Reference{table, word_at(pdu, offset) + 1U});
}

std::string run_at(Table table, Bytes pdu, std::size_t offset) {
    return fmt::format("{} x{}", reference_at(table, pdu, offset), word_at(pdu, offset + 2));
}

std::string values_in(Table table, Bytes data) {
    const auto count = holds_bits(table) ? 8 * data.size() : data.size() / 2;
    const auto shown = std::min(count, holds_bits(table) ? 2 * most_values_shown : most_values_shown);
    std::string words;
    for (unsigned i = 0; i < shown; ++i) {
        words += fmt::format(" {}", holds_bits(table) ? static_cast<unsigned>(modbus::packed_bit(data, i))
                                                      : word_at(data, std::size_t{2} * i));
    }
    return words + (shown < count ? " ..." : "");
}

Table table_of(Function function) {
    switch (function) {
    case Function::read_coils:
    case Function::write_coil:
    case Function::write_coils: return Table::coils;
    case Function::read_discrete_inputs: return Table::discrete_inputs;
    case Function::read_input_registers: return Table::input_registers;
    default: return Table::holding_registers;
    }
}

// Whether the byte at `offset` counts those behind it.
bool is_counted_at(Bytes pdu, std::size_t offset) {
    return pdu.size() > offset && pdu[offset] == pdu.size() - offset - 1;
}

// Each of these two is empty unless the PDU has that shape.
std::string as_request(Bytes pdu) {
    const auto function = static_cast<Function>(pdu[0]);
    const auto table = table_of(function);
    switch (function) {
    case Function::read_coils:
    case Function::read_discrete_inputs:
    case Function::read_holding_registers:
    case Function::read_input_registers: return pdu.size() == 5 ? "read " + run_at(table, pdu, 1) : "";
    case Function::write_coil:
        return pdu.size() == 5 ? fmt::format("write {} = {}", reference_at(table, pdu, 1), pdu[3] != 0 ? "on" : "off")
                               : "";
    case Function::write_register:
        return pdu.size() == 5 ? fmt::format("write {} = {}", reference_at(table, pdu, 1), word_at(pdu, 3)) : "";
    case Function::write_coils:
    case Function::write_registers:
        return is_counted_at(pdu, 5)
                   ? fmt::format("write {} ={}", run_at(table, pdu, 1), values_in(table, pdu.subspan(6)))
                   : "";
    case Function::mask_write_register:
        return pdu.size() == 7 ? fmt::format("mask {} with AND {:04X}H, OR {:04X}H", reference_at(table, pdu, 1),
                                             word_at(pdu, 3), word_at(pdu, 5))
                               : "";
    case Function::read_write_registers:
        return is_counted_at(pdu, 9) ? fmt::format("write {} and read {}", run_at(table, pdu, 5), run_at(table, pdu, 1))
                                     : "";
    case Function::diagnostics: return pdu.size() >= 3 ? fmt::format("diagnostic {:02X}H", word_at(pdu, 1)) : "";
    case Function::read_exception_status: return pdu.size() == 1 ? "read the exception status" : "";
    case Function::report_server_id: return pdu.size() == 1 ? "report the server id" : "";
    case Function::encapsulated:
        return pdu.size() == 4 && pdu[1] == modbus::read_device_identification ? "read the identification" : "";
    }
    return {};
}

std::string as_reply(Bytes pdu) {
    if (pdu.size() == 2 && (pdu[0] & modbus::exception_flag) != 0) {
        return fmt::format("exception {:02X}, {}", pdu[1], describe(static_cast<modbus::Exception>(pdu[1])));
    }
    const auto function = static_cast<Function>(pdu[0]);
    const auto table = table_of(function);
    switch (function) {
    case Function::read_coils:
    case Function::read_discrete_inputs:
    case Function::read_holding_registers:
    case Function::read_input_registers:
    case Function::read_write_registers:
        return is_counted_at(pdu, 1) && (holds_bits(table) || pdu.size() % 2 == 0)
                   ? "values" + values_in(table, pdu.subspan(2))
                   : "";
    case Function::write_coil:
    case Function::write_register:
    case Function::mask_write_register: return pdu.size() >= 5 ? "wrote " + reference_at(table, pdu, 1) : "";
    case Function::write_coils:
    case Function::write_registers: return pdu.size() == 5 ? "wrote " + run_at(table, pdu, 1) : "";
    case Function::diagnostics:
        return pdu.size() >= 3
                   ? fmt::format("diagnostic {:02X}H gives{}", word_at(pdu, 1), values_in(table, pdu.subspan(3)))
                   : "";
    case Function::read_exception_status: return pdu.size() == 2 ? fmt::format("exception status {:02X}H", pdu[1]) : "";
    case Function::report_server_id:
        return is_counted_at(pdu, 1) ? "server id " + in_quotes(as_text(pdu.subspan(2))) : "";
    case Function::encapsulated:
        return pdu.size() > 6 && pdu[1] == modbus::read_device_identification
                   ? "identification " + in_quotes(as_text(pdu.subspan(7)))
                   : "";
    }
    return {};
}

} // namespace

Reading read_modbus(Bytes message, bool likely_request) {
    const auto pdu = message.subspan(1);
    const auto station = fmt::format("station {}: ", message[0]);
    for (const bool is_request : {likely_request, !likely_request}) {
        if (const auto words = is_request ? as_request(pdu) : as_reply(pdu); !words.empty()) {
            return {station + words, is_request};
        }
    }
    return {fmt::format("{}function {} with {} bytes", station, pdu[0], pdu.size() - 1), likely_request};
}

} // namespace fbsgw::trace
