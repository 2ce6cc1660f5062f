// Reads a text file as editors save it.
#pragma once

#include <filesystem>
#include <string>

namespace fbsgw::config {

// The text in UTF-8, without a byte-order mark and with LF line ends. Throws BadInput.
std::string read_source(const std::filesystem::path& file);

} // namespace fbsgw::config
