// A tar.gz of plain files, in memory. Nothing here touches the disk.
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace fbsgw::ctl {

// By their names, which are relative, and have no `.` or `..`.
using TarMembers = std::map<std::string, std::string>;

inline constexpr std::size_t most_tar_members = 10'000;
inline constexpr std::size_t largest_unpacked_tar = std::size_t{128} << 20;

// Also of a kind that unpack_tar() refuses.
bool looks_like_archive(std::string_view bytes);

std::string pack_tar(const TarMembers& members, std::int64_t time);

// With or without gzip. It passes over folders, and refuses links and devices. Throws BadInput.
TarMembers unpack_tar(std::string_view bytes);

} // namespace fbsgw::ctl
