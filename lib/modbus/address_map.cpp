#include "modbus/address_map.hpp"

#include "memory/special.hpp"

namespace fbsgw::modbus {
namespace {

struct Block {
    unsigned address;
    Element first;
    unsigned count;
};

// clang-format off
constexpr std::array<Block, 6> coils{{
    {   0, Y(0),  256},
    {1000, X(0),  256},
    {2000, M(0), 2002},
    {6000, S(0), 1000},
    {9000, T(0),  256},
    {9500, C(0),  256},
}};

constexpr std::array<Block, 5> holding_registers{{
    {   0, R(0),    4168},
    {5000, R(5000),  999},
    {6000, D(0),    2999},
    {9000, RT(0),    256},
    {9500, RC(0),    312}, // C0-C199, then two words each for C200-C255
}};
// clang-format on

constexpr Range window_relays = from_to(M(0), M(2001));
constexpr Range window_registers = from_to(R(0), R(3839));

std::optional<MappedAddress> locate_in(std::span<const Block> blocks, unsigned address, unsigned count) {
    for (const auto& block : blocks) {
        if (address >= block.address && address + count <= block.address + block.count) {
            return MappedAddress{block.first, address - block.address};
        }
    }
    return std::nullopt;
}

// A window that reaches past the end of its area stops there.
Block read_window(const RegisterFile& memory, Element registers, Range area) {
    const auto first = std::min<unsigned>(memory.word(registers + 1), area.count);
    return {memory.word(registers), area.first + first,
            std::min<unsigned>(memory.word(registers + 2), area.count - first)};
}

} // namespace

std::optional<MappedAddress> locate(const RegisterFile& memory, Table table, unsigned address, unsigned count) {
    const auto in_window = [&](Element registers) {
        const auto window = read_window(memory, registers, holds_bits(table) ? window_relays : window_registers);
        return locate_in({&window, 1}, address, count);
    };
    const bool remapped = memory.word(special::address_map) == special::use_windows;
    switch (table) {
    case Table::coils: return remapped ? in_window(special::coil_window) : locate_in(coils, address, count);
    case Table::discrete_inputs: return in_window(special::discrete_input_window);
    case Table::input_registers: return in_window(special::input_register_window);
    case Table::holding_registers:
        return remapped ? in_window(special::holding_register_window) : locate_in(holding_registers, address, count);
    }
    return std::nullopt;
}

} // namespace fbsgw::modbus
