// The gateway on this board: where its files are, which of them run, and its versions.
#pragma once

#include "fbsctl/actions.hpp"
#include "fbsctl/versions/account.hpp"
#include "project/version_folder.hpp"

namespace fbsgw::ctl {

using project::VersionNumber;

struct Installation {
    std::filesystem::path file; // the configuration
    std::filesystem::path state_dir;
    std::filesystem::path default_state_dir; // for a configuration that names none
    Account account;                         // the daemon's
    // False if `file` is only the word of a daemon that has fewer rights than we have.
    bool is_file_trusted = true;

    bool has_daemon = false;
    std::uint32_t running_checksum = 0;
    std::string version_problem; // why the files that run are no version

    project::NumberedVersions versions;
    std::map<VersionNumber, std::string> damaged;
    // Without a daemon, the last one that has loaded.
    std::optional<VersionNumber> running;

    // Asks the daemon, or else looks at the disk. It and all that follow throw BadInput or io::Problem.
    static Installation find(const Invocation& invocation);

    [[nodiscard]] const project::Version& version(VersionNumber number) const;
    [[nodiscard]] config::Files files_of(const project::Version& version) const;
    [[nodiscard]] config::Files running_files() const;
    // If they have errors, the configuration with what it has named before.
    [[nodiscard]] config::Files files_on_disk() const;

    struct Checked {
        std::unique_ptr<config::Config> config; // null with errors
        std::vector<std::string> errors;
    };
    // By default without the listeners, the page, MQTT and all keys. Without `files`, from the disk.
    [[nodiscard]] Checked load(const config::Files* files,
                               config::Diagnostics::Occasion occasion = config::Diagnostics::Occasion::test) const;
};

// The number that follows the command, if any. Throws BadInput.
std::optional<VersionNumber> typed_version(const Invocation& invocation);

// The keys, certificates and password files that a configuration names.
std::vector<std::filesystem::path> secret_files_in(const std::filesystem::path& file, const std::string& bytes);

} // namespace fbsgw::ctl
