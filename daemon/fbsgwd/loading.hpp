// Reads the files for a start, a reload or its preview. All of it blocks, and none of it throws.
#pragma once

#include "config/config.hpp"
#include "memory/image.hpp"

namespace fbsgw {

struct LoadedFiles {
    std::shared_ptr<config::Config> config; // null with errors
    std::vector<std::string> errors;
    std::vector<std::string> notes;
    std::shared_ptr<const Image> waiting_memory; // of a restore, which ends when its files load
};

LoadedFiles load_files(const std::string& file, config::Diagnostics::Occasion occasion,
                       const config::Files* copy = nullptr);

// Refuses files of which a rollback or a restore has replaced only some, and finds the waiting memory. Without a
// `state_dir`, it looks in the one that the files would have.
void take_unfinished_work(LoadedFiles& loaded, const std::string& file, std::filesystem::path state_dir);

LoadedFiles load_for_reload(const std::string& file, const std::filesystem::path& state_dir);
LoadedFiles load_version(const std::string& file, const std::filesystem::path& state_dir, std::uint64_t number);

} // namespace fbsgw
