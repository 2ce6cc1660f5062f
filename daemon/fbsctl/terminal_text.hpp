// Users' text on a terminal. All of it is UTF-8.
#pragma once

#include <string>
#include <vector>

namespace fbsgw::ctl {

std::vector<std::string_view> characters_of(std::string_view text);

// A device's text or a comment must not act on the terminal.
std::string without_controls(std::string_view text);

// A Chinese, Japanese or Korean character takes two.
std::size_t columns_of(std::string_view text);

} // namespace fbsgw::ctl
