// Puts other files in place of a gateway's own, for a rollback or a restore. Their paths are not trusted.
#pragma once

#include "disk/durable.hpp"
#include "fbsctl/versions/installation.hpp"
#include "io/descriptor.hpp"

#include <functional>

namespace fbsgw::ctl {

// All of it throws BadInput or io::Problem.
class Replacement {
public:
    // Checks each place and the permission to write there, and changes nothing. `allowed` are further folders or
    // files, beside the configuration's folder.
    Replacement(const Installation& gateway, const config::Files& files, const std::vector<std::string>& allowed);

    // Those that differ from the disk.
    [[nodiscard]] std::vector<std::string> paths() const;

    // Returns the version that has the files as they are on the disk. `spared` is not dropped for it.
    [[nodiscard]] VersionNumber keep_present_files(VersionNumber spared) const;

    // `meanwhile` is called as the daemon's user, at a time when the daemon loads no files.
    void write(const std::function<void()>& meanwhile) const;

private:
    struct Target {
        std::filesystem::path path;
        std::filesystem::path real; // behind all links
        std::string bytes;
        disk::Ownership ownership;
    };

    void add_target(const std::filesystem::path& path, const std::string& bytes);
    void check_place(const std::filesystem::path& path, const std::filesystem::path& real) const;
    [[nodiscard]] bool is_linked_on_purpose(const std::filesystem::path& path, const std::filesystem::path& real) const;

    const Installation& gateway_;
    io::Descriptor lock_;
    std::vector<std::filesystem::path> folders_;
    config::Files present_;
    std::vector<std::filesystem::path> secret_files_;
    std::vector<Target> targets_;
};

struct ReloadOutcome {
    std::vector<std::string> errors;
    std::vector<std::string> notes;
};

ReloadOutcome reload_replaced_files(const Invocation& invocation, std::optional<VersionNumber> rolled_back_to);

// A large ladder can have hundreds, which would hide the outcome. The daemon's own come last.
std::string last_notes(const std::vector<std::string>& notes);

// Each on a line of its own, with `indent` in front.
std::string as_lines(const std::vector<std::string>& lines, std::string_view indent = "");

} // namespace fbsgw::ctl
