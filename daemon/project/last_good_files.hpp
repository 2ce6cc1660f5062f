// A copy of the files that have last loaded, for a start at which the real ones have errors. docs/service.md gives its
// format.
#pragma once

#include "config/config.hpp"
#include "io/worker.hpp"

namespace fbsgw::project {

std::string to_text(const config::Files& files);
// Throws BadInput.
config::Files parse_files(std::string_view text);

// Tells one set of files from another.
std::uint32_t checksum_of(const config::Files& files);

// The one that systemd gives the service. Otherwise empty.
std::filesystem::path default_state_directory();
// Blocks. The file's line `state_dir`, read on its own, as the rest may be broken. Empty if there is none.
std::filesystem::path state_directory_named_in(const std::filesystem::path& file);

// Blocks. Nothing if this configuration file has no copy, or only a damaged one.
std::optional<config::Files> find_last_good_files(const std::filesystem::path& file);

class LastGoodFiles {
public:
    // Nothing is kept without a state directory.
    LastGoodFiles(io::Loop& loop, const std::filesystem::path& file, std::filesystem::path state_directory);

    // They also become a version, unless they are the last one that has loaded.
    void keep(config::Files files);
    // `then` is called after all that keep() has begun. The other two are up to date by then.
    void when_kept(std::function<void()> then);
    [[nodiscard]] std::uint32_t checksum() const { return checksum_; }
    [[nodiscard]] const std::string& version_problem() const { return version_problem_; }

    // After the memory of a restore has been loaded and saved.
    void remove_waiting_memory();

    // After the loop has stopped.
    void close();

private:
    std::filesystem::path file_;
    std::filesystem::path directory_;
    std::filesystem::path link_;
    std::uint32_t checksum_ = 0;
    std::string version_problem_;
    io::Worker worker_;
};

} // namespace fbsgw::project
