#include "tester/plant/station.hpp"

#include "device/values/cells.hpp"
#include "fatek/slave.hpp"

namespace fbsgw::tester {
namespace {

// The function, an address, and a count or a value.
constexpr std::size_t modbus_head_size = 5;

} // namespace

RegisterFile& SimulatedStation::memory() {
    if (!memory_) {
        memory_ = std::make_unique<RegisterFile>();
    }
    return *memory_;
}

Words SimulatedStation::cells(modbus::Table table, unsigned first, unsigned count) {
    auto& all = tables_[static_cast<std::size_t>(table)];
    if (all.size() < first + count) {
        all.resize(first + count);
    }
    return Words{all}.subspan(first, count);
}

void SimulatedStation::read(const device::Place& place, Words values) {
    if (const auto* const address = std::get_if<device::ModbusAddress>(&place.origin)) {
        std::ranges::copy(cells(address->table, place.first, place.count), values.begin());
    } else {
        device::read_cells(memory(), place.elements().first, values);
    }
}

void SimulatedStation::write(const device::Place& place, ConstWords values) {
    if (const auto* const address = std::get_if<device::ModbusAddress>(&place.origin)) {
        std::ranges::copy(values, cells(address->table, place.first, place.count).begin());
    } else {
        device::drive_cells(memory(), place.elements().first, values);
    }
}

void SimulatedStation::read_cells_of(const device::TagSetup& tag, Words values) {
    for (unsigned i = 0; i < values.size(); ++i) {
        read(place_of_cell(tag, i), values.subspan(i, 1));
    }
}

void SimulatedStation::read(const device::TagSetup& tag, Words raw) {
    device::TagCells room; // read_cells_of() fills what is used
    const auto values = Words{room}.first(cell_count(tag));
    read_cells_of(tag, values);
    extract(tag, values, raw);
}

void SimulatedStation::write(const device::TagSetup& tag, ConstWords raw) {
    const auto present = [this](const device::Place& place) {
        device::Raw values(place.count);
        read(place, values);
        return values;
    };
    for (const auto& [place, values] : cells_showing(tag, raw, present)) {
        write(place, values);
    }
}

void SimulatedStation::show_write(const device::Place& written) {
    for (const auto* const tag : with_write_address) {
        const auto place = written_place_of(*tag);
        if (!place.overlaps(written)) {
            continue;
        }
        device::Raw values(cell_count(*tag));
        read_cells_of(*tag, values); // for the factor
        read(place, Words{values}.first(place.count));
        device::Raw raw(raw_size(*tag));
        if (place.has_relays()) {
            raw[0] = (values[0] != 0) != tag->active_low ? 1 : 0;
        } else {
            extract(*tag, values, raw);
        }
        if (is_valid(*tag, raw)) {
            write(*tag, raw);
        }
    }
}

// Only our own master asks, so each request is well formed.
void SimulatedStation::serve(Bytes modbus_pdu, Buffer& reply) {
    using enum modbus::FunctionCode;
    using enum modbus::Table;
    const auto write_one = [&](modbus::Table table) {
        serve_write(table, 1, modbus_pdu, modbus_pdu.subspan(3), reply); // bit 0 of a coil's FF00 is the coil
    };
    const auto write_many = [&](modbus::Table table) {
        serve_write(table, word_at(modbus_pdu, 3), modbus_pdu, modbus_pdu.subspan(modbus_head_size + 1), reply);
    };
    switch (static_cast<modbus::FunctionCode>(modbus_pdu[0])) {
    case read_coils: serve_read(coils, modbus_pdu, reply); break;
    case read_discrete_inputs: serve_read(discrete_inputs, modbus_pdu, reply); break;
    case read_holding_registers: serve_read(holding_registers, modbus_pdu, reply); break;
    case read_input_registers: serve_read(input_registers, modbus_pdu, reply); break;
    case write_coil: write_one(coils); break;
    case write_register: write_one(holding_registers); break;
    case write_coils: write_many(coils); break;
    case write_registers: write_many(holding_registers); break;
    default: modbus::push_exception(reply, modbus_pdu[0], modbus::Exception::illegal_function);
    }
}

void SimulatedStation::serve_read(modbus::Table table, Bytes pdu, Buffer& reply) {
    const unsigned count = word_at(pdu, 3);
    const auto values = cells(table, word_at(pdu, 1), count);
    reply.push(pdu[0]);
    reply.push(low_byte(data_size(table, count)));
    if (holds_bits(table)) {
        modbus::push_bits(reply, count, [&](unsigned i) { return values[i] != 0; });
    } else {
        reply.push_words(values);
    }
}

void SimulatedStation::serve_write(modbus::Table table, unsigned count, Bytes pdu, Bytes data, Buffer& reply) {
    const auto values = cells(table, word_at(pdu, 1), count);
    if (holds_bits(table)) {
        for (unsigned i = 0; i < count; ++i) {
            values[i] = modbus::packed_bit(data, i) ? 1 : 0;
        }
    } else {
        read_words(data, values);
    }
    show_write({device::ModbusAddress{table, 0}, word_at(pdu, 1), count});
    reply.append(pdu.first(modbus_head_size));
}

void SimulatedStation::serve(const fatek::Frame& request, Buffer& reply) {
    ClientMemory client_memory{memory()};
    client_memory.on_write = [this](Range range) { show_write(device::place_of(range.first, range.count)); };
    RunState state;
    AccessControl full_access;
    fatek::Slave{client_memory, state}.serve(request, full_access, reply);
}

} // namespace fbsgw::tester
