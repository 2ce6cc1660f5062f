// Where the older manuals give a register or a table another meaning.
#pragma once

#include "memory/special.hpp"

namespace fbsgw::link {

struct Edition {
    std::string_view name;
    PortNumber ports = port_count;
    Element last_d = D(3999);
    bool reads_inputs = true;      // M-BUS slave types 1 and 3
    bool writes_singly = true;     // M-BUS command 3
    bool done_after_error = true;  // M-BUS raises DN along with ERR
    bool gap_in_bit_times = false; // R4148's high byte counts 16-bit times, not ms
    bool coarse_port_1 = false;    // R4147 counts 0.1 s, and R4148's low byte is the fine setting
    bool has_tcp_units = false;    // over Modbus TCP: M-BUS station 0 is no broadcast
};

inline constexpr Edition fbs{.name = "fbs"};
inline constexpr Edition fbs_early{.name = "fbs-early", .reads_inputs = false, .gap_in_bit_times = true};
inline constexpr Edition fb{
    .name = "fb",
    .ports = 2,
    .last_d = D(3071),
    .reads_inputs = false,
    .writes_singly = false,
    .done_after_error = false,
    .coarse_port_1 = true,
};

} // namespace fbsgw::link
