// fbsctl rollback.
#include "base/text.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/terminal_text.hpp"
#include "fbsctl/versions/replacement.hpp"
#include "io/json.hpp"
#include "project/inline_secrets.hpp"
#include "project/unfinished.hpp"

#include <unistd.h>

namespace fbsgw::ctl {
namespace {

// What has not loaded is taken back first.
VersionNumber version_to_go_back_to(const Installation& gateway) {
    if (!gateway.running) {
        throw BadInput{"no version has the files that run, so name one; 'fbsctl versions' lists them"};
    }
    const auto running = *gateway.running;
    const project::UnfinishedWork work{gateway.state_dir};
    if (gateway.files_on_disk() != gateway.running_files() || work.is_replacing_files() || work.has_memory()) {
        return running;
    }
    VersionNumber before = 0;
    for (const auto& [number, version] : gateway.versions) {
        if (number < running && version.has_loaded && version.files != gateway.version(running).files) {
            before = number;
        }
    }
    if (const auto flaw = gateway.damaged.upper_bound(before); flaw != gateway.damaged.end() && flaw->first < running) {
        throw BadInput{"{}; name another version", flaw->second};
    }
    if (before == 0) {
        throw BadInput{"there is nothing to take back: version {} is on the disk, and none has loaded before it",
                       running};
    }
    return before;
}

// The daemon's word on which files are its own counts only where we have no more rights than it has.
std::vector<std::string> places_for_rollback(const Invocation& invocation, const Installation& gateway) {
    auto places = invocation.allowed_folders;
    if (gateway.running && gateway.account.user == geteuid()) {
        for (const auto& [path, bytes] : gateway.running_files()) {
            places.push_back(path.string());
        }
    }
    return places;
}

// Only the daemon can read the service's credentials. Without it, the keys of a version that has loaded are taken on
// trust.
std::vector<std::string> errors_of_version(const Invocation& invocation, const Installation& gateway,
                                           VersionNumber number, const config::Files& files) {
    using Occasion = config::Diagnostics::Occasion;
    if (gateway.has_daemon) {
        return ask_patiently(invocation.socket, {{"command", "preview"}, {"version", number}})
            .at("errors")
            .get<std::vector<std::string>>();
    }
    return gateway.load(&files, gateway.version(number).has_loaded ? Occasion::test : Occasion::start).errors;
}

std::string words_of_rollback(const Installation& gateway, VersionNumber number, VersionNumber kept,
                              const std::vector<std::string>& paths, const ReloadOutcome& outcome) {
    std::string words;
    if (paths.empty()) {
        words = fmt::format("the files are those of version {} already\n", number);
    } else {
        words = fmt::format("the files of version {} are back:\n{}version {} has them as they were\n", number,
                            as_lines(paths, "  "), kept);
    }
    if (!gateway.has_daemon) {
        return words + "the daemon does not run; start it, for example with 'systemctl restart fbsgw'\n";
    }
    if (!outcome.errors.empty()) {
        return words + "they have errors, so the daemon runs on as it was:\n" + as_lines(outcome.errors);
    }
    return words + last_notes(outcome.notes) + "the configuration is reloaded\n";
}

} // namespace

void roll_back(const Invocation& invocation) {
    const auto typed = typed_version(invocation);
    const auto gateway = Installation::find(invocation);
    const auto number = typed ? *typed : version_to_go_back_to(gateway);
    const auto files = gateway.files_of(gateway.version(number));
    const Replacement replacement{gateway, files, places_for_rollback(invocation, gateway)};
    if (const auto errors = errors_of_version(invocation, gateway, number, files);
        !errors.empty() && !invocation.takes_errors) {
        throw BadInput{"version {0} has errors, so nothing has changed:\n{1}'fbsctl rollback {0} --force' puts its "
                       "files back all the same, for you to correct",
                       number, project::without_secrets(as_lines(errors), project::Secrets::pins_and_passwords)};
    }
    const auto kept = replacement.keep_present_files(number);
    replacement.write([&] {
        if (number == gateway.running) { // so a restore whose files have not loaded is given up
            project::UnfinishedWork{gateway.state_dir}.remove_memory();
        }
    });
    ReloadOutcome outcome;
    if (gateway.has_daemon) {
        outcome = reload_replaced_files(invocation, number);
    }
    if (invocation.json) {
        print_text("{}\n", io::json_text({{"version", number},
                                          {"kept", kept},
                                          {"written", replacement.paths()},
                                          {"reloaded", gateway.has_daemon && outcome.errors.empty()},
                                          {"errors", outcome.errors},
                                          {"notes", outcome.notes}}));
    } else {
        print_text("{}", words_of_rollback(gateway, number, kept, replacement.paths(), outcome));
    }
    if (!outcome.errors.empty() && !invocation.takes_errors) {
        throw BadInput{"the reload has failed"};
    }
}

} // namespace fbsgw::ctl
