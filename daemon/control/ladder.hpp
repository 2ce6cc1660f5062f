// The running ladder as JSON, for fbsctl and the page to draw. docs/fbsctl.md lists the fields.
#pragma once

#include "control/socket.hpp"

#include <functional>
#include <optional>

namespace fbsgw {
class Cpu;
}

namespace fbsgw::control {

// Gives an argument of the request, as it was typed.
using Arguments = std::function<std::optional<std::string>(std::string_view)>;

// With `uses`, where that element is used. Otherwise up to `count` networks from `first` on, with live values; fewer
// if they are large, so that no reply holds up the ports. Throws BadInput.
Json ladder_of(const Cpu& cpu, const Arguments& argument);

} // namespace fbsgw::control
