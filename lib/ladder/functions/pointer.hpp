// How the functions for tables and matrices move their pointer Pr.
#pragma once

#include "ladder/call.hpp"

namespace fbsgw::ladder::functions {

// FUN 100-102, 126 and 127, which deal with one element in each run. INC and CLR are neighbours, as are END and ERR.
struct SteppingPointer {
    unsigned operand;
    unsigned inc;
    unsigned end;

    // CLR works without EN.
    [[nodiscard]] bool begin(Call& call) const {
        if (call.input(inc + 1)) {
            call.put(operand, 0);
        }
        return call.is_enabled();
    }

    // END comes with the move of the last element, not when the pointer reaches it.
    template <typename Move>
    void step(Call& call, unsigned length, Move move_element) const {
        const auto index = call.get(operand);
        if (index >= length) {
            call.set_output(end + 1);
            return;
        }
        move_element(index);
        if (index == length - 1) {
            call.set_output(end);
        } else if (call.input(inc)) {
            call.put(operand, index + 1);
        }
    }
};

// FUN 105, 106 and 125. Their inputs are EN, FHD and D/S, their outputs FND, END and ERR, and Pr is the fourth operand.
template <typename Differs>
void search_from_pointer(Call& call, unsigned length, Differs differs_at) {
    const auto previous = call.get(3);
    const auto last = length - 1;
    if (previous > last) {
        call.set_output(2);
        return;
    }
    const auto is_wanted = [&](unsigned index) { return differs_at(index) == call.input(2); };
    unsigned index = call.input(1) || previous == last ? 0 : previous + 1;
    while (index < last && !is_wanted(index)) {
        ++index;
    }
    call.set_output(0, is_wanted(index));
    call.set_output(1, index == last);
    call.put(3, index);
}

} // namespace fbsgw::ladder::functions
