// What differs between two sets of files: by network in a ladder, by key in YAML, and otherwise by line.
#pragma once

#include "project/version.hpp"

namespace fbsgw::ctl {

struct FileChange {
    std::string file;
    std::string place;                // "N0012", "devices.rack.station", "line 7". Empty for the whole file
    std::string change;               // "added", "removed", "changed", or some more words
    std::vector<std::string> lines{}; // each begins with "- ", "+ " or two spaces
};

struct ComparedFiles {
    config::Files files;
    const config::Config* config = nullptr; // null if they have errors
};

// No secret is in the result.
std::vector<FileChange> changes_between(const ComparedFiles& before, const ComparedFiles& after,
                                        const std::filesystem::path& configuration);

// One for each file that differs: "plant.txt", or "fbsgw.yaml (ports, mqtt)".
std::vector<std::string> brief_changes(const project::Version& before, const project::Version& after);

// As UTF-8, whatever its encoding. Empty if it is no text.
std::string text_of_file(const std::string& bytes);
std::vector<std::string> lines_of(std::string_view text);
// A file in the configuration's folder goes by its short name.
std::string name_of_file(const std::filesystem::path& path, const std::filesystem::path& configuration);

} // namespace fbsgw::ctl
