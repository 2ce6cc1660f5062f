// The values of some elements as JSON. docs/fbsctl.md lists the fields, which scripts rely on.
#pragma once

#include "control/commands/request.hpp"
#include "memory/register_file.hpp"
#include "memory/value_format.hpp"

namespace fbsgw::control {

// "float,high-first": fbsctl's flags, without their dashes. Throws BadInput.
ValueFormat parse_view(std::string_view flags);

// They are all read at once, so they are from one scan. With a `format` the reply also has each as a text.
ReplyWriter values_writer(Range range, const RegisterFile& memory, std::optional<ValueFormat> format = {});

} // namespace fbsgw::control
