#include "fbsctl/versions/backup/whole_backup.hpp"

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "disk/text_file.hpp"
#include "fbsctl/versions/changes/changes.hpp"
#include "memory/image.hpp"
#include "project/last_good_files.hpp"

namespace fbsgw::ctl {
namespace {

constexpr std::string_view backup_format = "1";
constexpr std::string_view backup_folder = "fbsgw-backup/";
constexpr std::string_view contents_member = "fbsgw-contents";
constexpr std::string_view memory_member = "memory";
constexpr std::string_view files_folder = "files"; // a file's full path follows
constexpr std::string_view versions_folder = "versions/";

std::string line_of_contents(std::string_view name, std::string_view bytes) {
    return fmt::format("{:08X} {}", crc32(as_bytes(bytes)), name);
}

// Whoever packs it again may put it in another folder, or in none.
std::string top_folder_of(const TarMembers& members) {
    std::optional<std::string> top;
    for (const auto& [name, bytes] : members) {
        if (std::filesystem::path{name}.filename() == contents_member && (!top || name.size() < top->size())) {
            top = name;
        }
    }
    if (!top) {
        throw BadInput{"it is no backup of fbsgw, as it has no member '{}'", contents_member};
    }
    return top->substr(0, top->size() - contents_member.size());
}

config::Files read_contents(const std::string& text) {
    config::Files contents;
    try {
        contents = project::parse_files(text);
    } catch (const BadInput& flaw) {
        throw BadInput{"its member '{}' cannot be used: {}", contents_member, flaw.what()};
    }
    if (contents["backup-format"] != backup_format) {
        throw BadInput{"it is in the format of a later fbsgw; upgrade the package first"};
    }
    return contents;
}

// By their names below `top`.
TarMembers listed_members(TarMembers members, const std::string& top, const std::string& list) {
    TarMembers listed;
    members.erase(top + std::string{contents_member});
    for (const auto& line : lines_of(list)) {
        const auto name = line.substr(line.find(' ') + 1);
        auto member = members.extract(top + name);
        if (member.empty()) {
            throw BadInput{"its member '{}' is missing", name};
        }
        if (line != line_of_contents(name, member.mapped())) {
            throw BadInput{"its member '{}' is damaged, or was edited; restore first, and edit the files afterwards",
                           name};
        }
        if (member.mapped().size() > disk::largest_file) {
            throw BadInput{"its member '{}' is larger than {} MiB", name, disk::largest_file >> 20};
        }
        listed[name] = std::move(member.mapped());
    }
    if (!members.empty()) {
        throw BadInput{"its member '{}' is not a part of the backup; pack it again without that",
                       members.begin()->first};
    }
    return listed;
}

void take_member(const std::string& name, std::string bytes, WholeBackup& backup) {
    if (name == memory_member) {
        static_cast<void>(parse_image(bytes, ImageChecksum::checksum));
        backup.memory = std::move(bytes);
    } else if (name.starts_with(files_folder) && project::is_plain_path(name.substr(files_folder.size()))) {
        backup.running.files[name.substr(files_folder.size())] = std::move(bytes);
    } else if (name.starts_with(versions_folder) && backup.versions.size() < project::most_versions) {
        const auto number = to_number(name.substr(versions_folder.size())).value_or(0);
        if (number == 0 || !backup.versions.emplace(number, project::parse_version(bytes)).second) {
            throw BadInput{"it has no number of its own"};
        }
    } else {
        throw BadInput{"it does not belong in a backup"};
    }
}

} // namespace

TarMembers members_of(const WholeBackup& backup) {
    TarMembers members;
    std::string list;
    const auto add = [&](const std::string& name, std::string bytes) {
        list += line_of_contents(name, bytes) + '\n';
        members[std::string{backup_folder} + name] = std::move(bytes);
    };
    for (const auto& [path, bytes] : backup.running.files) {
        add(std::string{files_folder} + path.native(), bytes);
    }
    add(std::string{memory_member}, backup.memory);
    for (const auto& [number, version] : backup.versions) {
        add(fmt::format("{}{}", versions_folder, number), to_text(version));
    }
    const config::Files contents{{"backup-format", std::string{backup_format}},
                                 {"configuration", backup.running.configuration},
                                 {"members", list},
                                 {"time", std::to_string(backup.running.time)}};
    members[fmt::format("{}{}", backup_folder, contents_member)] = project::to_text(contents);
    return members;
}

WholeBackup parse_backup(const TarMembers& members) {
    const auto top = top_folder_of(members);
    auto contents = read_contents(members.at(top + std::string{contents_member}));
    WholeBackup backup{{contents["configuration"], {}, true, to_number(contents["time"]).value_or(0)}, {}, {}};
    for (auto& [name, bytes] : listed_members(members, top, contents["members"])) {
        try {
            take_member(name, std::move(bytes), backup);
        } catch (const BadInput& flaw) {
            throw BadInput{"its member '{}' cannot be used: {}", name, flaw.what()};
        }
    }
    const auto& configuration = backup.running.configuration;
    if (backup.memory.empty() || !project::is_plain_path(configuration) ||
        !backup.running.files.contains(configuration)) {
        throw BadInput{"it lacks the memory or the configuration"};
    }
    return backup;
}

} // namespace fbsgw::ctl
