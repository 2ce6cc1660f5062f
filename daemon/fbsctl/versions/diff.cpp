// fbsctl diff.
#include "base/text.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/terminal_text.hpp"
#include "fbsctl/versions/changes/changes.hpp"
#include "fbsctl/versions/changes/disturbances.hpp"
#include "fbsctl/versions/replacement.hpp"
#include "io/json.hpp"
#include "project/inline_secrets.hpp"

#include <fmt/ranges.h>

namespace fbsgw::ctl {
namespace {

struct ReloadDifference {
    std::vector<FileChange> changes;
    std::vector<Disturbance> disturbances;
    std::vector<std::string> errors;
    std::vector<std::string> notes;
};

void add_closed_connections(const control::Json& preview, std::vector<Disturbance>& disturbances) {
    for (const auto& listener : preview.at("closed_listeners")) {
        disturbances.push_back({"listener", listener.get<std::string>(), "its clients are disconnected"});
    }
    if (preview.at("closes_web") == true) {
        disturbances.push_back({"page", "", "its clients are disconnected"});
    }
    if (preview.at("closes_mqtt") == true) {
        disturbances.push_back({"mqtt", "", "the connection to the broker is closed"});
    }
}

void add_return_to_run(const control::Json& status, std::vector<Disturbance>& disturbances) {
    const auto is_program = [](const Disturbance& one) { return one.kind == "ladder" || one.kind == "program"; };
    if (status.at("watchdog") == true && std::ranges::any_of(disturbances, is_program)) {
        disturbances.push_back({"cpu", "", "returns to RUN after the program's failure, unless it was told to stop"});
    }
}

ReloadDifference find_difference(const Invocation& invocation, const Installation& gateway,
                                 std::optional<VersionNumber> number) {
    ComparedFiles before{gateway.running_files()};
    ComparedFiles after{number ? gateway.files_of(gateway.version(*number)) : gateway.files_on_disk()};
    const auto running = gateway.load(&before.files);
    const auto wanted = gateway.load(number ? &after.files : nullptr);
    before.config = running.config.get();
    after.config = wanted.config.get();
    ReloadDifference difference{changes_between(before, after, gateway.file), {}, wanted.errors, {}};
    if (!gateway.has_daemon) {
        return difference;
    }
    control::Json request{{"command", "preview"}};
    if (number) {
        request["version"] = *number;
    }
    const auto preview = ask_patiently(invocation.socket, request);
    difference.errors = preview.at("errors").get<std::vector<std::string>>();
    difference.notes = preview.at("notes").get<std::vector<std::string>>();
    if (!difference.errors.empty()) {
        return difference;
    }
    if (!running.config || !wanted.config) {
        throw BadInput{"the daemon can load these files, but this fbsctl cannot:\n{}{}", as_lines(running.errors),
                       as_lines(wanted.errors)};
    }
    difference.disturbances =
        rehearse_reload(*running.config, *wanted.config, preview.at("closed_ports").get<std::vector<std::string>>());
    add_return_to_run(ask_patiently(invocation.socket, {{"command", "status"}}), difference.disturbances);
    add_closed_connections(preview, difference.disturbances);
    return difference;
}

control::Json difference_json(const ReloadDifference& difference) {
    auto changes = control::Json::array();
    for (const auto& [file, place, change, lines] : difference.changes) {
        changes.push_back({{"file", file}, {"place", place}, {"change", change}, {"lines", lines}});
    }
    auto disturbs = control::Json::array();
    for (const auto& [kind, name, effect] : difference.disturbances) {
        disturbs.push_back({{"kind", kind}, {"name", name}, {"effect", effect}});
    }
    return {{"changes", changes}, {"disturbs", disturbs}, {"errors", difference.errors}, {"notes", difference.notes}};
}

// Those with the same effect share a line.
std::vector<std::string> disturbance_lines(std::span<const Disturbance> rest) {
    std::vector<std::string> lines;
    while (!rest.empty()) {
        const auto& first = rest.front();
        std::vector<std::string_view> names;
        for (; !rest.empty() && rest.front().kind == first.kind && rest.front().effect == first.effect;
             rest = rest.subspan(1)) {
            names.emplace_back(rest.front().name);
        }
        const auto subject = fmt::format("{} {}", first.kind, fmt::join(names, ", "));
        lines.push_back(fmt::format("{}: {}", trimmed(subject), first.effect));
    }
    return lines;
}

std::string difference_text(const ReloadDifference& difference, const Installation& gateway, std::string_view action) {
    std::string text;
    for (const auto& [file, place, change, lines] : difference.changes) {
        const auto heading =
            place.empty() ? fmt::format("{}: {}", file, change) : fmt::format("{}: {} {}", file, place, change);
        text += without_controls(heading) + '\n' + as_lines(lines, "  ");
    }
    if (difference.changes.empty()) {
        text += "the files are the same as those that ";
        text += gateway.has_daemon ? "run\n" : "have last run\n";
    }
    if (!difference.errors.empty()) {
        return text;
    }
    if (!gateway.has_daemon) {
        return text + "\nthe daemon does not run\n";
    }
    if (difference.disturbances.empty()) {
        text += fmt::format("\n{} would disturb no output and no connection\n", action);
    } else {
        text +=
            fmt::format("\n{} would disturb:\n{}", action, as_lines(disturbance_lines(difference.disturbances), "  "));
    }
    return text + last_notes(difference.notes);
}

} // namespace

void show_difference(const Invocation& invocation) {
    const auto number = typed_version(invocation);
    const auto gateway = Installation::find(invocation);
    auto difference = find_difference(invocation, gateway, number);
    for (auto& error : difference.errors) {
        error = project::without_secrets(error, project::Secrets::pins_and_passwords);
    }
    const auto action = number ? fmt::format("a rollback to version {}", *number) : "a reload";
    if (invocation.json) {
        print_text("{}\n", io::json_text(difference_json(difference)));
    } else {
        print_text("{}", difference_text(difference, gateway, action));
    }
    if (!difference.errors.empty()) {
        std::fflush(stdout);
        throw BadInput{"{} would fail:\n{}", action, trimmed(as_lines(difference.errors))};
    }
}

} // namespace fbsgw::ctl
