// Where a Modbus address lies in the CPU's memory.
#pragma once

#include "memory/register_file.hpp"
#include "modbus/pdu.hpp"

namespace fbsgw::modbus {

// `offset` relays or words on from `base`. The two are kept apart because half a 32-bit counter has no name.
struct MappedAddress {
    Element base;
    unsigned offset = 0;

    // The elements that `count` items from here on touch.
    [[nodiscard]] Range elements(unsigned count) const {
        const auto number_at = [&](unsigned place) {
            const bool is_long = base.area == Area::rc && place >= first_long_counter;
            return base.number + (is_long ? (first_long_counter + place) / 2 : place);
        };
        const auto first = number_at(offset);
        return {base.at(first), number_at(offset + count - 1) - first + 1};
    }
};

// Nothing unless all `count` items lie in one block of the map, or in the window that R3968-R3980 describe.
std::optional<MappedAddress> locate(const RegisterFile& memory, Table table, unsigned address, unsigned count);

} // namespace fbsgw::modbus
