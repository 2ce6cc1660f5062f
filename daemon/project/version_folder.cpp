#include "project/version_folder.hpp"

#include "base/text.hpp"
#include "disk/attributes.hpp"
#include "disk/durable.hpp"
#include "disk/text_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <ranges>

namespace fbsgw::project {
namespace {

// So that broken files cannot push out all that have run.
constexpr std::size_t most_not_loaded = most_versions / 2;
constexpr std::size_t most_version_digits = 15;

// A version may hold a SIM's PIN.
constexpr std::filesystem::perms version_permissions{0640};

} // namespace

std::vector<VersionNumber> VersionFolder::numbers() const {
    std::vector<VersionNumber> found;
    for (const auto& entry : disk::entries_of(folder_)) {
        const auto name = entry.filename().string();
        if (const auto number = to_long_number(name); number && name[0] != '0' && name.size() <= most_version_digits) {
            found.push_back(*number);
        }
    }
    std::ranges::sort(found);
    return found;
}

Version VersionFolder::read(VersionNumber number) const {
    const auto file = path_of(number);
    std::error_code ignored;
    if (symlink_status(file, ignored).type() == std::filesystem::file_type::not_found) {
        throw BadInput{"there is no version {}; 'fbsctl versions' lists them", number};
    }
    try {
        return parse_version(disk::read_bytes(file));
    } catch (const BadInput& flaw) {
        throw BadInput{"version {} cannot be used: {}", number, flaw.what()};
    }
}

std::optional<Version> VersionFolder::read_if_whole(VersionNumber number) const {
    try {
        return read(number);
    } catch (const BadInput&) {
        return std::nullopt;
    }
}

VersionNumber VersionFolder::add(const Version& version, VersionNumber spared) const {
    const auto held = lock();
    const auto present = numbers();
    for (const auto number : present | std::views::reverse) {
        const auto earlier = read_if_whole(number);
        if (earlier && earlier->has_loaded == version.has_loaded) {
            if (earlier->files == version.files) {
                return number;
            }
            break;
        }
        if (!version.has_loaded) {
            break; // an older one may be the next to be dropped
        }
    }
    const auto number = present.empty() ? 1 : present.back() + 1;
    write(number, version);
    prune(spared);
    return number;
}

// The last moves first, so that no version is ever overwritten before it has its new place.
void VersionFolder::take_in(const NumberedVersions& from_backup) const {
    if (from_backup.empty()) {
        return;
    }
    const auto held = lock();
    auto missing = from_backup;
    std::vector<std::pair<VersionNumber, VersionNumber>> moves;
    auto last = from_backup.rbegin()->first;
    for (const auto number : numbers()) {
        const auto own = read_if_whole(number);
        const auto other = missing.find(number);
        if (own && other != missing.end() && own->without_secrets() == other->second) {
            missing.erase(other);
        } else if (own || other == missing.end()) {
            last = std::max(number, last + 1);
            moves.emplace_back(number, last);
        }
    }
    for (const auto& [from, to] : moves | std::views::reverse) {
        std::filesystem::rename(path_of(from), path_of(to));
    }
    disk::sync_directory(folder_);
    for (const auto& [number, version] : missing) {
        write(number, version);
    }
    prune(0);
}

io::Descriptor VersionFolder::lock() const {
    if (mkdir(folder_.c_str(), 0750) == 0) {
        disk::sync_directory(folder_.parent_path());
    } else if (errno != EEXIST) {
        io::checked(-1, "make " + folder_.string());
    }
    const auto attempt = fmt::format("open {}, which must be a folder and no link", folder_.string());
    io::Descriptor folder{io::checked(open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC), attempt)};
    flock(folder.get(), LOCK_EX); // a file system without locks still takes versions
    return folder;
}

void VersionFolder::write(VersionNumber number, const Version& version) const {
    const auto text = to_text(version);
    if (text.size() > disk::largest_file) {
        throw BadInput{"the files have more than {} MiB together", disk::largest_file >> 20};
    }
    disk::replace(path_of(number), text, {}, version_permissions);
}

void VersionFolder::prune(VersionNumber spared) const {
    const auto present = numbers();
    if (present.size() <= most_versions) {
        return;
    }
    std::vector<VersionNumber> not_loaded; // and the damaged ones
    for (const auto number : present) {
        if (const auto version = read_if_whole(number); !version || !version->has_loaded) {
            not_loaded.push_back(number);
        }
    }
    auto first_to_go = not_loaded;
    first_to_go.resize(not_loaded.size() - std::min(not_loaded.size(), most_not_loaded));
    first_to_go.insert(first_to_go.end(), present.begin(), present.end());
    auto left = present.size();
    for (const auto number : first_to_go) {
        if (left > most_versions && number != spared && unlink(path_of(number).c_str()) == 0) {
            --left;
        }
    }
}

} // namespace fbsgw::project
