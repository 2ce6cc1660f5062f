// What `fbsctl backup --all` writes, as the members of an archive. docs/versions.md gives the format.
#pragma once

#include "fbsctl/versions/backup/tar.hpp"
#include "project/version_folder.hpp"

namespace fbsgw::ctl {

struct WholeBackup {
    project::Version running; // with the time of the backup
    std::string memory;       // as a snapshot
    project::NumberedVersions versions;

    bool operator==(const WholeBackup&) const = default;
};

TarMembers members_of(const WholeBackup& backup);
// Checks all of it. Throws BadInput.
WholeBackup parse_backup(const TarMembers& members);

} // namespace fbsgw::ctl
