// What is read back from the disk: the run state, the alarms' states, the last good files, a version, a backup, and a
// Lua program.
#include "base/checksum.hpp"
#include "base/text.hpp"
#include "fbsctl/versions/backup/whole_backup.hpp"
#include "fbsctl/versions/changes/alignment.hpp"
#include "fbsctl/versions/changes/changes.hpp"
#include "fuzz/targets.hpp"
#include "memory/image.hpp"
#include "program/named_uses.hpp"
#include "project/inline_secrets.hpp"
#include "project/last_good_files.hpp"
#include "store/alarm_record.hpp"
#include "store/run_record.hpp"

namespace fbsgw::fuzz {
namespace {

void read_copy_of_files(std::string_view text) {
    config::Files files;
    try {
        files = project::parse_files(text);
    } catch (const BadInput&) {
        return;
    }
    require(project::parse_files(project::to_text(files)) == files, "the copy of the files is read back");
}

void read_backup(const ctl::TarMembers& members) {
    ctl::WholeBackup whole;
    try {
        whole = ctl::parse_backup(members);
    } catch (const BadInput&) {
        return;
    }
    for (const auto& [path, bytes] : whole.running.files) {
        require(project::is_plain_path(path), "a backup has only plain paths");
    }
    require(ctl::parse_backup(ctl::members_of(whole)) == whole, "a backup is read back");
}

void check_alignment(const std::vector<std::string>& before, const std::vector<std::string>& after) {
    std::size_t old_place = 0;
    std::size_t new_place = 0;
    for (const auto& pair : ctl::align(before, after)) {
        require(!pair.before || !pair.after || before.at(*pair.before) == after.at(*pair.after), "a pair is equal");
        require(!pair.before || *pair.before == old_place++, "the old lines come in their order");
        require(!pair.after || *pair.after == new_place++, "the new lines come in their order");
    }
    require(old_place == before.size() && new_place == after.size(), "no line is left out");
}

} // namespace

void run_state(Input input) {
    KeptState state;
    try {
        state = store::parse_kept_state(input.text());
    } catch (const BadInput&) {
        return;
    }
    require(store::parse_kept_state(store::to_text(state)) == state, "the run state is read back");
}

void alarm_states(Input input) {
    device::AlarmStates states;
    try {
        states = store::parse_alarm_states(input.text());
    } catch (const BadInput&) {
        return;
    }
    require(store::parse_alarm_states(store::to_text(states)) == states, "the alarms' states are read back");
}

void last_good_files(Input input) {
    const std::string text{input.text()};
    read_copy_of_files(text);
    // The fuzzer would never find the checksum.
    read_copy_of_files(fmt::format("{}end: {:08X}\n", text, crc32(as_bytes(text))));

    const config::Files files{{"/plant/a b.yaml", text}, {"/plant/logic.lua", text}};
    require(project::parse_files(project::to_text(files)) == files, "a copied file may hold any bytes");
}

void version(Input input) {
    project::Version read;
    try {
        read = project::parse_version(fmt::format("{}end: {:08X}\n", input.text(), crc32(as_bytes(input.text()))));
    } catch (const BadInput&) {
        return;
    }
    require(project::parse_version(project::to_text(read)) == read, "a version is read back");
    require(read.without_secrets().files.size() == read.files.size(), "a version keeps its files in a backup");
}

void backup(Input input) {
    try {
        read_backup(ctl::unpack_tar(input.text()));
    } catch (const BadInput&) {
        // Most are no archive.
    }
    // The fuzzer would never find the checksums, so its text is also a file's path and content in a whole backup.
    static const auto memory = to_text(*std::make_unique<Image>(), ImageChecksum::checksum);
    const std::string text{input.text()};
    const auto files =
        project::Version::of("/a.yaml", {{"/a.yaml", text}, {text.substr(0, text.find('\n')), ""}}, true);
    read_backup(ctl::members_of({files, memory, {{1, files}}}));
}

// Two configurations, with a zero between them.
void changes(Input input) {
    const std::string before{input.text().substr(0, input.text().find('\0'))};
    input.take(before.size() + 1);
    const std::string after{input.text()};
    check_alignment(ctl::lines_of(before), ctl::lines_of(after));
    const auto found = ctl::changes_between({{{"/a.yaml", before}}}, {{{"/a.yaml", after}}}, "/a.yaml");
    require(found.empty() == (before == after), "files have changes if they differ, and only then");

    const auto shown = project::without_secrets(before + "\ninit: AT+CPIN=\"86420\"", project::Secrets::pins);
    require(!project::with_secrets_of(after, shown).empty() &&
                shown.ends_with(fmt::format("{}\"", project::secret_mark)),
            "nothing before a PIN keeps it from being cut out");
}

void named_uses(Input input) {
    device::ProgramUses uses;
    program::add_named_uses(input.text(), uses);
    for (const auto& tag : uses.assigned_tags) {
        require(!tag.empty() && input.text().find(tag) != std::string_view::npos, "an assigned tag is in the text");
    }

    // No part of the text can close a comment with so many equals signs.
    const std::string level(input.text().size() + 1, '=');
    device::ProgramUses after_comment;
    program::add_named_uses(fmt::format("--[{0}[{1}]{0}] tags['rack.pump'] = true", level, input.text()),
                            after_comment);
    require(after_comment.assigned_tags.size() == 1 && after_comment.assigned_tags.contains("rack.pump"),
            "a comment names nothing, and hides nothing that follows it");
}

} // namespace fbsgw::fuzz
