// What feeds what in a network: its statements without the stack.
#pragma once

#include "ladder/interpreter.hpp"

namespace fbsgw::ladder::diagram {

// A place in Circuit::parts. It also stands for the power that leaves that part.
using PartId = std::uint32_t;
inline constexpr PartId rail = 0;

struct Part {
    enum class Kind : std::uint8_t {
        left_rail,
        element, // a contact, or NOT, TU or TD on the line
        coil,
        lead,    // a line that waits for its join or its function
        unwired, // in place of a lead: an input with only LD OPEN
        join,    // of two leads
        gate,    // a contact that is closed while its second input has power: an ANDLD that is no series circuit
        function,
        output,
    };

    Kind kind = Kind::left_rail;
    std::uint32_t statement = 0;
    std::vector<PartId> inputs{};
    // What an ANDLD has put before its block. The stack's power knows nothing of that.
    PartId feed = rail;
    unsigned outputs = 0; // of a function
    unsigned uses = 0;    // by parts that are drawn
    bool is_drawn = true;
};

struct Circuit {
    std::vector<Part> parts; // each comes after its inputs
};

// The network must have passed the checker.
Circuit circuit_of(const Network& network);

// By part, as the last scan left it. A coil or a function has the power that reaches it.
std::vector<bool> power_of(const Circuit& circuit, const Interpreter& interpreter, std::uint32_t network);

} // namespace fbsgw::ladder::diagram
