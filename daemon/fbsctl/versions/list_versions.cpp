// fbsctl versions.
#include "fbsctl/status_text.hpp"
#include "fbsctl/terminal_text.hpp"
#include "fbsctl/versions/changes/changes.hpp"
#include "fbsctl/versions/installation.hpp"
#include "io/json.hpp"
#include "project/unfinished.hpp"

#include <fmt/ranges.h>

namespace fbsgw::ctl {
namespace {

constexpr std::size_t most_files_named = 4;

control::Json version_json(const Installation& gateway, VersionNumber number) {
    const auto& version = gateway.version(number);
    const project::Version* before = nullptr;
    control::Json same_as;
    for (const auto& [earlier_number, earlier] : gateway.versions) {
        if (earlier_number < number && earlier.has_loaded) {
            before = &earlier;
            if (earlier.files == version.files) {
                same_as = earlier_number;
            }
        }
    }
    auto files = control::Json::array();
    for (const auto& [path, bytes] : version.files) {
        files.push_back(path.string());
    }
    return {{"version", number},
            {"time", version.time},
            {"running", gateway.has_daemon && number == gateway.running},
            {"loaded", version.has_loaded},
            {"same_as", same_as},
            {"changed", before != nullptr ? brief_changes(*before, version) : std::vector<std::string>{}},
            {"files", files},
            {"damage", nullptr}};
}

control::Json damage_json(VersionNumber number, const std::string& flaw) {
    return {{"version", number},
            {"time", nullptr},
            {"running", false},
            {"loaded", nullptr},
            {"same_as", nullptr},
            {"changed", control::Json::array()},
            {"files", control::Json::array()},
            {"damage", flaw}};
}

std::string words_of_changed(const control::Json& version) {
    if (const auto& same = version.at("same_as"); !same.is_null()) {
        return "the same as " + same.dump();
    }
    auto changed = version.at("changed").get<std::vector<std::string>>();
    if (const auto count = changed.size(); count > most_files_named) {
        changed.resize(most_files_named);
        changed.push_back(fmt::format("and {} more", count - most_files_named));
    }
    return changed.empty() ? "-" : fmt::format("{}", fmt::join(changed, ", "));
}

TextRow version_row(const control::Json& version) {
    const auto number = version.at("version").dump();
    if (const auto& flaw = version.at("damage"); !flaw.is_null()) {
        return {number, "", "DAMAGED", without_controls(flaw.get<std::string>())};
    }
    const std::chrono::seconds unix_time{version.at("time").get<std::int64_t>()};
    auto time = time_of_day(std::chrono::system_clock::time_point{unix_time}, true);
    time.resize(time.find('.'));
    std::ranges::replace(time, 'T', ' ');
    std::string state;
    if (version.at("running") == true) {
        state = "runs";
    } else if (version.at("loaded") == false) {
        state = "never loaded";
    }
    return {number, time, state, without_controls(words_of_changed(version))};
}

std::string remark_on_versions(const Installation& gateway) {
    const project::UnfinishedWork work{gateway.state_dir};
    if (work.is_replacing_files()) {
        return std::string{project::half_replaced_message};
    }
    if (work.has_memory()) {
        return "a restore waits for its files to load; 'fbsctl diff' shows what is missing";
    }
    if (!gateway.has_daemon) {
        return "the daemon does not run";
    }
    if (!gateway.running) {
        return "no version has the files that run" +
               (gateway.version_problem.empty() ? "" : ": " + gateway.version_problem);
    }
    if (gateway.files_on_disk() != gateway.running_files()) {
        return "the files on the disk are not those that run; 'fbsctl diff' shows the changes";
    }
    return "";
}

} // namespace

void list_versions(const Invocation& invocation) {
    const auto gateway = Installation::find(invocation);
    std::map<VersionNumber, control::Json> listed;
    for (const auto& [number, version] : gateway.versions) {
        listed[number] = version_json(gateway, number);
    }
    for (const auto& [number, flaw] : gateway.damaged) {
        listed[number] = damage_json(number, flaw);
    }
    auto all = control::Json::array();
    std::vector<TextRow> rows{{"version", "time", "state", "changed"}};
    for (const auto& [number, version] : listed) {
        all.push_back(version);
        rows.push_back(version_row(version));
    }
    if (invocation.json) {
        print_text("{}\n", io::json_text(all));
        return;
    }
    print_text("{}", table_of(rows, {0}));
    if (const auto remark = remark_on_versions(gateway); !remark.empty()) {
        print_text("\n{}\n", remark);
    }
}

} // namespace fbsgw::ctl
