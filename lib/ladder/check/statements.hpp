// What the checks of the flow ask about a statement or a network.
#pragma once

#include "ladder/listing.hpp"
#include "ladder/special.hpp"

namespace fbsgw::ladder {

inline bool is_of_kind(const Statement& statement, Function::Kind kind) {
    return statement.op == Op::function && statement.function->kind == kind;
}

// Empty where the check of the operands has an error to report.
inline std::string_view label_in(const Statement& statement) {
    return statement.operands.empty() ? std::string_view{} : statement.operands[0].text;
}

inline bool names_interrupt(std::string_view label) {
    return periodic_interrupt(label) || is_hardware_interrupt(label);
}

inline bool begins_with(const Network& network, Function::Kind kind) {
    return !network.statements.empty() && is_of_kind(network.statements[0], kind);
}

inline bool is_return(const Network& network) {
    return begins_with(network, Function::Kind::rts) || begins_with(network, Function::Kind::rti);
}

} // namespace fbsgw::ladder
