// SET, RST, FUN 4, 5, 10 and 114, which switch relays or whole registers.
#include "ladder/functions/families.hpp"
#include "ladder/functions/operands.hpp"

namespace fbsgw::ladder::functions {

void set(Call& call) {
    call.put(0, UINT32_MAX);
}

void reset(Call& call) {
    call.put(0, 0);
    const auto element = call.element(0);
    if (element.area == Area::rt) {
        call.memory().drive(T(element.number), 0);
    } else if (element.area == Area::rc) {
        call.memory().drive(C(element.number), 0);
    }
}

void differential_up(Call& call) {
    call.put(0, call.rose() ? 1 : 0);
}

void differential_down(Call& call) {
    call.put(0, call.fell() ? 1 : 0);
}

void toggle(Call& call) {
    if (call.rose()) {
        call.put(0, call.get(0) ^ 1);
    }
}

void write_zone(Call& call) {
    const auto length = length_of(call, 1, 1, 511);
    const auto zone = table_of(call, 0, length);
    call.set_output(0, !zone);
    for (unsigned i = 0; i < zone.size(); ++i) {
        zone.put(i, call.input(1) ? UINT32_MAX : 0);
    }
}

} // namespace fbsgw::ladder::functions
