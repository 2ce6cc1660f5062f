// Everything that a CPU starts from.
#pragma once

#include "cpu/contact.hpp"
#include "link/instruction.hpp"
#include "modbus/slave.hpp"
#include "modem/settings.hpp"

namespace fbsgw {

// An instruction with the contacts in front of it.
struct Rung {
    link::InstructionSetup instruction;
    Contact en;
    Contact pau;
    Contact abt;
};

struct Setup {
    link::Edition edition = link::fbs;
    modbus::WordOrder counter_words = modbus::WordOrder::low_first;
    std::array<link::PortOptions, port_count> ports;
    modem::Options modem;
    std::vector<Rung> rungs;
    RegisterFile memory;
};

} // namespace fbsgw
