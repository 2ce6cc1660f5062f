// Reads a file that a person may have saved with any editor.
#pragma once

#include <filesystem>
#include <string>

namespace fbsgw::disk {

inline constexpr std::size_t largest_file = std::size_t{16} << 20;

// Up to that size, for `decode_text()` or a file that may not be text. It takes only a plain file, since a pipe or a
// device may keep its reader waiting for ever. Throws BadInput.
std::string read_bytes(const std::filesystem::path& file);

// The same, but `-` stands for standard input, whatever that is.
std::string read_bytes_or_input(const std::string& name);

// As UTF-8 with LF line ends, and without a byte order mark. Throws BadInput.
std::string read_text(const std::filesystem::path& file);

} // namespace fbsgw::disk
