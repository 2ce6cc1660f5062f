// Reads a file that a person may have saved with any editor.
#pragma once

#include <filesystem>
#include <string>

namespace fbsgw::disk {

// Up to 16 MiB, for `decode_text()` or a file that may not be text. Throws BadInput.
std::string read_bytes(const std::filesystem::path& file);

// As UTF-8 with LF line ends, and without a byte order mark. Throws BadInput.
std::string read_text(const std::filesystem::path& file);

} // namespace fbsgw::disk
