// Reads the line that names a function: "FUN 8DP", "FUN 08 _.MOV", "SET(  ) S3", "T10 .01 8000" or "JMP 1".
#pragma once

#include "base/time.hpp"
#include "ladder/listing.hpp"
#include "ladder/listing/scanner.hpp"

namespace fbsgw::ladder::reading {

struct FunctionLine {
    const Function* function = nullptr;
    bool is_double = false;
    bool is_pulse = false;
    std::optional<Duration> time_base{};
    std::vector<std::string> operands{}; // those on the line itself, without their prompts
};

// From behind "FUN", "ORGF" and the like. Throws BadInput.
FunctionLine parse_numbered_function(Scanner words);

// Nothing if the line does not begin with a function's name. Throws BadInput.
std::optional<FunctionLine> parse_named_function(std::string_view text);

// "Sa: R0  Sb: R1" has two.
std::vector<std::string> split_operands(std::string_view text);

} // namespace fbsgw::ladder::reading
