// A row of an instruction's table, as far as expressions need to know it.
#pragma once

#include "memory/element.hpp"

#include <functional>
#include <optional>
#include <string>

namespace fbsgw::device {

struct TableRow {
    enum class State : std::uint8_t { untried, good, stale };

    std::string name;            // "meters, row 2"
    std::optional<Range> target; // nothing for a row that writes
    std::optional<Element> ok;
    std::function<State()> state;
};

} // namespace fbsgw::device
