// Modbus references as manuals print them: 40001 and 400001 are both wire address 0.
#pragma once

#include "modbus/pdu.hpp"

#include <string>

namespace fbsgw::modbus {

// An SR table keeps the number in one word.
inline constexpr unsigned last_reference = 65535;

struct Reference {
    Table table = Table::holding_registers;
    unsigned number = 1; // counts from 1

    bool operator==(const Reference&) const = default;
};

// Five or six digits. Throws BadInput.
Reference parse_reference(std::string_view text);
std::string to_string(Reference reference);

} // namespace fbsgw::modbus
