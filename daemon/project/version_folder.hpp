// The numbered versions in a state directory, which the daemon and fbsctl share. All of it blocks.
#pragma once

#include "io/descriptor.hpp"
#include "project/version.hpp"

namespace fbsgw::project {

using VersionNumber = std::uint64_t;
using NumberedVersions = std::map<VersionNumber, Version>;

inline constexpr std::size_t most_versions = 20;

// What writes throws io::Problem or BadInput.
class VersionFolder {
public:
    explicit VersionFolder(const std::filesystem::path& state_directory) : folder_{state_directory / "versions"} {}

    // From the oldest, with those that are damaged.
    [[nodiscard]] std::vector<VersionNumber> numbers() const;
    // Throws BadInput.
    [[nodiscard]] Version read(VersionNumber number) const;
    [[nodiscard]] std::optional<Version> read_if_whole(VersionNumber number) const;

    // Returns its number, or that of the last of its kind if that has the same files. It may drop any version but
    // `spared`.
    VersionNumber add(const Version& version, VersionNumber spared = 0) const; // NOLINT(modernize-use-nodiscard)

    // These keep their numbers, and this gateway's other versions follow them.
    void take_in(const NumberedVersions& from_backup) const;

private:
    [[nodiscard]] std::filesystem::path path_of(VersionNumber number) const { return folder_ / std::to_string(number); }
    [[nodiscard]] io::Descriptor lock() const;
    void write(VersionNumber number, const Version& version) const;
    void prune(VersionNumber spared) const;

    std::filesystem::path folder_;
};

} // namespace fbsgw::project
