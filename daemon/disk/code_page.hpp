// Converts between character sets, and tells which Windows code page a text is most likely in.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fbsgw::disk {

// Nothing if the bytes are not valid in `encoding`, or iconv does not know that name.
std::optional<std::string> to_utf8(std::string_view bytes, const std::string& encoding);

// The name for iconv, or nothing if the bytes are valid in none of the code pages tried.
std::optional<std::string> guess_code_page(std::string_view bytes);

} // namespace fbsgw::disk
