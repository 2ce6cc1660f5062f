// fbsctl backup --all.
#include "base/text.hpp"
#include "disk/text_file.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/terminal_text.hpp"
#include "fbsctl/versions/backup/commands.hpp"
#include "fbsctl/versions/backup/whole_backup.hpp"
#include "fbsctl/versions/replacement.hpp"
#include "io/json.hpp"
#include "memory/image.hpp"
#include "project/inline_secrets.hpp"

namespace fbsgw::ctl {
namespace {

// A restore must take it, so the oldest versions give way.
std::string pack_within_limits(WholeBackup& backup, std::vector<std::string>& notes) {
    constexpr std::size_t room_for_headers = std::size_t{16} << 20;
    while (true) {
        const auto members = members_of(backup);
        std::size_t size = 0;
        for (const auto& [name, bytes] : members) {
            size += bytes.size();
        }
        if (size + room_for_headers <= largest_unpacked_tar && members.size() <= most_tar_members &&
            backup.versions.size() <= project::most_versions) {
            if (auto packed = pack_tar(members, backup.running.time); packed.size() <= disk::largest_file) {
                return packed;
            }
        }
        if (backup.versions.empty()) {
            throw BadInput{"the files are too large or too many for a backup"};
        }
        notes.push_back(fmt::format("version {} is left out, as there is no room", backup.versions.begin()->first));
        backup.versions.erase(backup.versions.begin());
    }
}

} // namespace

void write_backup_file(const std::string& name, std::string_view bytes, std::filesystem::perms permissions) {
    if (std::filesystem::exists(name) && !std::filesystem::is_regular_file(name)) {
        throw BadInput{"{} is not a plain file; give - as the name to print the backup", name};
    }
    disk::replace(std::filesystem::weakly_canonical(name), bytes, {}, permissions);
}

void back_up_all(const Invocation& invocation) {
    const auto name = invocation.words.empty() ? "" : invocation.words.front();
    if (name.empty() || (name == "-" && isatty(STDOUT_FILENO) != 0)) {
        throw BadInput{"name a file for the archive, as in 'fbsctl backup --all plant.tar.gz'"};
    }
    const auto memory = ask_patiently(invocation.socket, {{"command", "backup"}}).at("text").get<std::string>();
    const auto gateway = Installation::find(invocation);
    const auto files = gateway.running_files();
    WholeBackup backup{project::Version::of(gateway.file, files, true).without_secrets(),
                       to_text(*parse_image(memory, ImageChecksum::none), ImageChecksum::checksum),
                       {}};
    for (const auto& [number, version] : gateway.versions) {
        backup.versions[number] = version.without_secrets();
    }
    std::vector<std::string> notes;
    notes.reserve(gateway.damaged.size());
    for (const auto& [number, flaw] : gateway.damaged) {
        notes.push_back(flaw + "; it is left out");
    }
    if (gateway.files_on_disk() != files) {
        notes.emplace_back("the backup has the files that run, and not the changes that 'fbsctl diff' shows");
    }
    const auto packed = pack_within_limits(backup, notes);

    std::vector<std::string> separate;
    for (const auto& secret : secret_files_in(gateway.file, files.at(gateway.file))) {
        separate.push_back(secret.string());
    }
    if (project::lacks_secrets(backup.running.files.at(gateway.file))) {
        separate.push_back("the SIM's PIN in " + gateway.file.string());
    }
    auto* report = stdout;
    if (name == "-") {
        report = stderr;
        if (std::fwrite(packed.data(), 1, packed.size(), stdout) != packed.size() || std::fflush(stdout) != 0) {
            io::checked(-1, "write the backup");
        }
    } else {
        write_backup_file(name, packed, std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
    }
    if (invocation.json) {
        print_text(report, "{}\n",
                   io::json_text(
                       {{"file", name}, {"versions", backup.versions.size()}, {"bring", separate}, {"notes", notes}}));
        return;
    }
    print_text(report, "the files, the memory and the versions are backed up in {}\n{}", name, as_lines(notes));
    if (!separate.empty()) {
        print_text(report, "a backup has no keys and no passwords, so bring these separately:\n{}",
                   as_lines(separate, "  "));
    }
}

} // namespace fbsgw::ctl
