// How much a line in the log matters.
#pragma once

#include <cstdint>

namespace fbsgw {

enum class Severity : std::uint8_t { info, warning, error };

} // namespace fbsgw
