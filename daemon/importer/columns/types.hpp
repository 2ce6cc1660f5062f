// The names that maps have for types and byte orders.
#pragma once

#include "device/setup.hpp"

namespace fbsgw::importer {

enum class LengthUnit : std::uint8_t { registers, bytes };

struct MapType {
    device::Type type = device::Type::uint16;
    std::optional<device::Order> order{};
    std::optional<device::BitField> bits{}; // for a byte, or "4bit"
    unsigned length = 0;                    // the 8 of "string[8]", which may count registers or bytes
    std::string_view doubt{};               // for a name that does not tell the width: what else it may mean
};

std::optional<MapType> parse_type(std::string_view name);
std::optional<device::Order> parse_order(std::string_view name);

// Not for a string.
unsigned registers_of(device::Type type);
std::string_view name_of(device::Type type);

} // namespace fbsgw::importer
