#include "fbsctl/versions/changes/changes.hpp"

#include "base/text.hpp"
#include "disk/encoding.hpp"
#include "fbsctl/versions/changes/alignment.hpp"
#include "fbsctl/versions/changes/ladder_changes.hpp"
#include "fbsctl/versions/changes/yaml_changes.hpp"
#include "ladder/listing/reader.hpp"
#include "project/inline_secrets.hpp"

#include <fmt/ranges.h>

#include <set>

namespace fbsgw::ctl {
namespace {

constexpr const char* only_layout = "only comments or layout have changed";

// One change for each run of lines.
std::vector<FileChange> line_changes(const std::string& file, const std::string& before, const std::string& after) {
    const auto old_lines = lines_of(text_of_file(before));
    const auto new_lines = lines_of(text_of_file(after));
    std::vector<FileChange> changes;
    std::size_t next_line = 1;
    bool is_in_run = false;
    for (const auto& pair : align(old_lines, new_lines)) {
        const bool differs = !pair.before || !pair.after;
        const auto* const change = pair.before ? "removed" : "added";
        if (differs && !is_in_run) {
            changes.push_back({file, fmt::format("line {}", next_line), change});
        } else if (differs && changes.back().change != change) {
            changes.back().change = "changed";
        }
        if (pair.before && !pair.after) {
            changes.back().lines.push_back("- " + old_lines[*pair.before]);
        } else if (pair.after && !pair.before) {
            changes.back().lines.push_back("+ " + new_lines[*pair.after]);
        }
        is_in_run = differs;
        if (pair.after) {
            ++next_line;
        }
    }
    if (changes.empty()) {
        changes.push_back(
            {file, "", old_lines.empty() ? "changed" : "only the encoding or the line ends have changed"});
    }
    return changes;
}

std::vector<FileChange> changes_of_text(const std::string& file, const std::string& before, const std::string& after,
                                        bool is_yaml) {
    const auto old_root = is_yaml ? parse_yaml_if_valid(before) : std::nullopt;
    const auto new_root = is_yaml ? parse_yaml_if_valid(after) : std::nullopt;
    if (!old_root || !new_root) {
        return line_changes(file, before, after);
    }
    auto changes = yaml_changes(file, *old_root, *new_root);
    if (changes.empty()) {
        changes.push_back({file, "", only_layout});
    }
    return changes;
}

const ladder::Listing* listing_in(const ComparedFiles& side) {
    if (side.config == nullptr || !side.config->setup.ladder.program) {
        return nullptr;
    }
    return &side.config->setup.ladder.program->listing;
}

bool is_part_of(const ladder::Listing* listing, const std::filesystem::path& path) {
    return listing != nullptr && std::ranges::count(listing->files, path.native()) != 0;
}

bool is_yaml_file(const std::filesystem::path& path, const ComparedFiles& before, const ComparedFiles& after) {
    if (before.config == nullptr || after.config == nullptr) {
        const auto extension = lower_case(path.extension().string());
        return extension == ".yaml" || extension == ".yml";
    }
    const auto& lua = after.config->program;
    return !(lua && lua->file == path) && !is_part_of(listing_in(after), path) &&
           !ladder::is_binary_file(after.files.at(path));
}

// Adds the file itself where none of its networks has a change.
void add_changes_of_file(const std::filesystem::path& path, const ComparedFiles& before, const ComparedFiles& after,
                         const std::filesystem::path& configuration, std::vector<FileChange>& changes) {
    const auto name = name_of_file(path, configuration);
    const auto old_bytes = before.files.find(path);
    if (old_bytes == before.files.end()) {
        changes.push_back({name, "", "added"});
        return;
    }
    const auto& bytes = after.files.at(path);
    if (old_bytes->second == bytes) {
        return;
    }
    if (is_part_of(listing_in(before), path) && is_part_of(listing_in(after), path)) {
        if (std::ranges::count(changes, name, &FileChange::file) == 0) {
            changes.push_back({name, "", only_layout});
        }
        return;
    }
    const bool is_yaml = path == configuration || is_yaml_file(path, before, after);
    std::ranges::move(changes_of_text(name, old_bytes->second, bytes, is_yaml), std::back_inserter(changes));
}

std::map<std::string, std::string_view> by_short_names(const project::Version& version) {
    std::map<std::string, std::string_view> files;
    for (const auto& [path, bytes] : version.files) {
        if (path != version.configuration) {
            files[name_of_file(path, version.configuration)] = bytes;
        }
    }
    return files;
}

std::string brief_change_of_configuration(const std::string& name, const std::string& before,
                                          const std::string& after) {
    std::vector<std::string> keys;
    for (const auto& change : changes_of_text(name, before, after, true)) {
        auto key = change.place.substr(0, change.place.find_first_of(".["));
        if (change.change == only_layout) {
            key = "comments";
        }
        if (!key.empty() && !key.starts_with("line ") && (keys.empty() || keys.back() != key)) {
            keys.push_back(key);
        }
    }
    return keys.empty() ? name : fmt::format("{} ({})", name, fmt::join(keys, ", "));
}

} // namespace

std::vector<FileChange> changes_between(const ComparedFiles& before, const ComparedFiles& after,
                                        const std::filesystem::path& configuration) {
    std::vector<FileChange> changes;
    if (before.config != nullptr && after.config != nullptr) {
        changes = ladder_changes(listing_in(before), listing_in(after), configuration);
    }
    for (const auto& [path, bytes] : after.files) {
        add_changes_of_file(path, before, after, configuration, changes);
    }
    for (const auto& [path, bytes] : before.files) {
        if (!after.files.contains(path)) {
            changes.push_back({name_of_file(path, configuration), "", "removed"});
        }
    }
    const auto first = name_of_file(configuration, configuration);
    std::ranges::stable_sort(changes, {}, [&](const FileChange& change) {
        return std::tuple{change.file != first, std::string_view{change.file}, !change.place.empty()};
    });
    for (auto& change : changes) {
        change.place = project::without_secrets(change.place, project::Secrets::pins_and_passwords);
        for (auto& line : change.lines) {
            line = project::without_secrets(line, project::Secrets::pins_and_passwords);
        }
    }
    return changes;
}

std::vector<std::string> brief_changes(const project::Version& before, const project::Version& after) {
    std::vector<std::string> changed;
    const auto& old_text = before.files.at(before.configuration);
    const auto& new_text = after.files.at(after.configuration);
    if (old_text != new_text) {
        const auto brief = brief_change_of_configuration(after.configuration.filename().string(), old_text, new_text);
        changed.push_back(project::without_secrets(brief, project::Secrets::pins_and_passwords));
    }
    auto old_files = by_short_names(before);
    for (const auto& [name, bytes] : by_short_names(after)) {
        const auto old_file = old_files.extract(name);
        if (old_file.empty()) {
            changed.push_back(name + " (added)");
        } else if (old_file.mapped() != bytes) {
            changed.push_back(name);
        }
    }
    for (const auto& [name, bytes] : old_files) {
        changed.push_back(name + " (removed)");
    }
    return changed;
}

std::string text_of_file(const std::string& bytes) {
    try {
        return disk::decode_text(bytes, "").text;
    } catch (const BadInput&) {
        return "";
    }
}

std::vector<std::string> lines_of(std::string_view text) {
    std::vector<std::string> lines;
    while (!text.empty()) {
        const auto& line = lines.emplace_back(text.substr(0, text.find('\n')));
        text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
    return lines;
}

std::string name_of_file(const std::filesystem::path& path, const std::filesystem::path& configuration) {
    const auto folder = configuration.parent_path();
    return project::is_inside(folder, path) ? path.lexically_relative(folder).string() : path.string();
}

} // namespace fbsgw::ctl
