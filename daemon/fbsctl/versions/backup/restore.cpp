// fbsctl restore, of an archive.
#include "base/text.hpp"
#include "disk/text_file.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/terminal_text.hpp"
#include "fbsctl/versions/backup/board_paths.hpp"
#include "fbsctl/versions/backup/commands.hpp"
#include "fbsctl/versions/replacement.hpp"
#include "io/json.hpp"
#include "project/inline_secrets.hpp"
#include "project/unfinished.hpp"
#include "store/run_record.hpp"

#include <thread>

namespace fbsgw::ctl {
namespace {

constexpr const char* memory_before_restore = "memory.before-restore";

// Only those that the configuration names. The STOP and the memory are in the state directory, so a restart must find
// the same one.
config::Files checked_files(const Installation& gateway, const WholeBackup& backup) {
    const auto files = gateway.files_of(backup.running);
    auto with_pins = files;
    with_pins[gateway.file] = project::with_stand_ins(files.at(gateway.file));
    const auto checked = gateway.load(&with_pins);
    if (!checked.config) {
        throw BadInput{"its files have errors:\n{}", trimmed(as_lines(checked.errors))};
    }
    auto state_dir = checked.config->store.directory;
    if (state_dir.empty()) {
        state_dir = gateway.default_state_dir;
    }
    if (std::error_code ignored; !equivalent(state_dir, gateway.state_dir, ignored)) {
        throw BadInput{"its configuration has another state_dir than {}, and is not written with one key on a line; "
                       "give this gateway the same state_dir, restart fbsgwd, and restore again",
                       gateway.state_dir.string()};
    }
    auto named = std::move(checked.config->files);
    named[gateway.file] = files.at(gateway.file);
    return named;
}

bool has_stop_on_disk(const Installation& gateway) {
    try {
        const AsAccount as_daemon{gateway.account};
        return store::parse_kept_state(disk::read_bytes(gateway.state_dir / "run-state")).is_stopped;
    } catch (const BadInput&) {
        return false;
    }
}

// A daemon that does not run stops when it finds the waiting memory.
void stop_for_restore(const Invocation& invocation, const Installation& gateway) {
    constexpr Duration look_period = 10ms;
    ask_patiently(invocation.socket, {{"command", "stop"}});
    const auto until = std::chrono::steady_clock::now() + timeout_with_disk;
    while (!has_stop_on_disk(gateway)) {
        if (std::chrono::steady_clock::now() > until) {
            throw io::Problem{"the CPU is in STOP, but the daemon cannot note that in {}, so nothing is restored",
                              gateway.state_dir.string()};
        }
        std::this_thread::sleep_for(look_period);
    }
    const auto memory = ask_patiently(invocation.socket, {{"command", "backup"}}).at("text").get<std::string>();
    const AsAccount as_daemon{gateway.account};
    if (!project::UnfinishedWork{gateway.state_dir}.has_memory()) { // or else this is that of the first try
        disk::replace(gateway.state_dir / memory_before_restore, memory);
    }
}

ReloadOutcome load_restored_files(const Invocation& invocation, const WholeBackup& backup) {
    auto outcome = reload_replaced_files(invocation, std::nullopt);
    if (outcome.errors.empty()) {
        ask_patiently(invocation.socket, {{"command", "save"}});
        ask_patiently(invocation.socket, {{"command", "files"}}); // whose answer waits for the disk
        std::erase_if(outcome.notes, [](const std::string& note) { return note.ends_with(project::restored_note); });
    } else {
        ask_patiently(invocation.socket, {{"command", "restore"}, {"text", backup.memory}});
    }
    return outcome;
}

struct RestoreReport {
    VersionNumber kept = 0;
    std::vector<std::string> written{};
    std::vector<std::string> separate{};
    std::vector<std::string> missing{}; // of those
    std::vector<std::string> own_paths{};
    ReloadOutcome outcome{};
};

void note_secrets(const Installation& gateway, const std::string& configuration, RestoreReport& report) {
    for (const auto& secret : secret_files_in(gateway.file, configuration)) {
        report.separate.push_back(secret.string());
        const auto credential = std::filesystem::path{config::service_credentials} / secret.filename();
        if (std::error_code ignored; !exists(secret, ignored) && !exists(credential, ignored)) {
            report.missing.push_back(secret.string());
        }
    }
    if (project::lacks_secrets(configuration)) {
        report.missing.push_back(report.separate.emplace_back(
            fmt::format("the SIM's PIN, in place of {} in {}", project::secret_mark, gateway.file.string())));
    }
}

std::string words_of_restore(const Installation& gateway, const RestoreReport& report) {
    auto words = fmt::format("the files, the memory and the versions are restored\n"
                             "version {} has this gateway's earlier files\n{}",
                             report.kept, as_lines(report.own_paths));
    if (!report.separate.empty()) {
        words += "a backup has no keys and no passwords, so bring these separately:\n";
    }
    for (const auto& secret : report.separate) {
        const bool is_missing = std::ranges::count(report.missing, secret) != 0;
        words += fmt::format("  {} ({})\n", without_controls(secret), is_missing ? "MISSING" : "is there");
    }
    if (!gateway.has_daemon) {
        return words + "the daemon does not run; it will start in STOP, for example with 'systemctl restart fbsgw'\n";
    }
    if (!report.outcome.errors.empty()) {
        return words + "the files do not load yet:\n" + as_lines(report.outcome.errors, "  ") +
               "the CPU is in STOP; correct that, and then run 'fbsctl reload' and 'fbsctl run'\n";
    }
    return words + last_notes(report.outcome.notes) +
           "the CPU is in STOP; check 'fbsctl status', and then run 'fbsctl run'\n";
}

} // namespace

void restore_all(const Invocation& invocation, std::string_view archive) {
    WholeBackup backup;
    Installation gateway;
    config::Files files;
    std::optional<Replacement> replacement;
    RestoreReport report;
    try {
        backup = parse_backup(unpack_tar(archive));
        gateway = Installation::find(invocation);
        report.own_paths = keep_board_paths(invocation, gateway, backup);
        files = checked_files(gateway, backup);
        replacement.emplace(gateway, files, invocation.allowed_folders);
    } catch (const BadInput& flaw) {
        throw BadInput{"nothing is restored from {}: {}", invocation.words.front(), flaw.what()};
    }
    if (gateway.has_daemon) {
        stop_for_restore(invocation, gateway);
    }
    {
        const AsAccount as_daemon{gateway.account};
        project::VersionFolder{gateway.state_dir}.take_in(backup.versions);
    }
    gateway = Installation::find(invocation); // its versions may have other numbers now
    report.kept = replacement->keep_present_files(0);
    report.written = replacement->paths();
    replacement->write([&] { project::UnfinishedWork{gateway.state_dir}.leave_memory(backup.memory); });
    if (gateway.has_daemon) {
        report.outcome = load_restored_files(invocation, backup);
    }
    note_secrets(gateway, files.at(gateway.file), report);
    if (!invocation.json) {
        print_text("{}", words_of_restore(gateway, report));
        return;
    }
    auto notes = report.own_paths;
    notes.insert(notes.end(), report.outcome.notes.begin(), report.outcome.notes.end());
    print_text("{}\n", io::json_text({{"kept", report.kept},
                                      {"written", report.written},
                                      {"bring", report.separate},
                                      {"missing", report.missing},
                                      {"reloaded", gateway.has_daemon && report.outcome.errors.empty()},
                                      {"errors", report.outcome.errors},
                                      {"notes", notes}}));
}

} // namespace fbsgw::ctl
