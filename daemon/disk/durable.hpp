// Writing that a power cut cannot tear. All of it blocks, and throws io::Problem.
#pragma once

#include <filesystem>
#include <string_view>

namespace fbsgw::disk {

// Before the umask.
inline constexpr std::filesystem::perms usual_permissions{0666};

// `file` is at every moment either as it was, or whole and new. Given `previous`, the old file moves there, and for a
// moment only that name exists.
void replace(const std::filesystem::path& file, std::string_view text, const std::filesystem::path& previous = {},
             std::filesystem::perms permissions = usual_permissions);

// For a file in RAM: whole and new after a crash of ours, but not after a power cut.
void replace_without_waiting(const std::filesystem::path& file, std::string_view text);

// Makes the names in it last.
void sync_directory(const std::filesystem::path& directory);

} // namespace fbsgw::disk
