// Why a relay has switched, and why it is as it is now.
#pragma once

#include "ladder/interpreter.hpp"

namespace fbsgw::ladder {

// One fact about one statement, and the facts behind it.
struct Reason { // NOLINT(misc-no-recursion): it is a tree
    enum class Kind : std::uint8_t {
        change,  // a contact, an FO or a step has changed to `is_on`; a pulse has ended if that is false
        state,   // the same is `is_on`
        writer,  // a coil or a function has written the relay, or writes it. `is_on` is its power
        not_run, // the last scan has passed that writer by
        flow,    // the power of this MC, SKP, JMP or CALL has become `is_on`
    };

    Kind kind = Kind::change;
    StatementIndex position;
    bool is_on = false; // of a relay itself, whatever kind of contact it has. Of an edge contact: whether it is closed
    std::vector<Reason> reasons{};
};

// These two cost a scan nothing, as they work from what the interpreter remembers anyway.

// Directly after the scan that has left a relay or a register with a new value. With the changes that it names
// undone, a relay would not have switched. Empty if the ladder has not given it that value.
std::vector<Reason> why_changed(const Interpreter& interpreter, Element element, bool is_on);

// One for each of the first few statements that write it. Empty if none does.
std::vector<Reason> why_now(const Interpreter& interpreter, Element element, const RegisterFile& memory);

// "Y1 (Pump 2)"
std::string named(const Listing& listing, Element element);

// Without the reasons behind it: "X3 (Dry-run float) went on".
std::string words_of(const Program& program, const Reason& reason);

// All of them in one line: "N0012, M5 (Trip) went on: N0003, X3 (Dry-run float) went on".
std::string line_of(const Program& program, std::span<const Reason> reasons);

} // namespace fbsgw::ladder
