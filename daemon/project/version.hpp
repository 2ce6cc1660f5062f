// A configuration with the listings, programs and profiles that it names, as they once were. docs/versions.md gives the
// format.
#pragma once

#include "config/config.hpp"

namespace fbsgw::project {

struct Version {
    std::filesystem::path configuration; // one of the files
    config::Files files;
    bool has_loaded = false; // or else a rollback or a restore has only kept it
    std::int64_t time = 0;   // Unix

    static Version of(std::filesystem::path configuration, config::Files files, bool has_loaded);

    bool operator==(const Version&) const = default;

    // As it goes into a backup.
    [[nodiscard]] Version without_secrets() const;

    // Blocks. The files by their paths on a gateway whose configuration is `file`. A PIN that a backup has left out is
    // taken from that file.
    [[nodiscard]] config::Files files_for(const std::filesystem::path& file) const;
};

// Whether it is a full path without `.` and `..`, as all in a version are.
bool is_plain_path(const std::filesystem::path& path);
// By the names alone.
bool is_inside(const std::filesystem::path& folder, const std::filesystem::path& path);

std::string to_text(const Version& version);
// Throws BadInput.
Version parse_version(std::string_view text);

} // namespace fbsgw::project
