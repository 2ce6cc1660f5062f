#include "fbsctl/versions/backup/board_paths.hpp"

#include "base/text.hpp"
#include "fbsctl/versions/changes/yaml_changes.hpp"
#include "io/json.hpp"

#include <fmt/ranges.h>

namespace fbsgw::ctl {
namespace {

struct BoardPath {
    std::string_view key;
    std::filesystem::path own;
    std::filesystem::path by_default;
};

// False if it has that path already, or cannot be edited by lines. The old line stays as a comment.
bool put_board_path(const BoardPath& path, const std::filesystem::path& file, project::Version& version) {
    auto& bytes = version.files.at(version.configuration);
    const auto root = parse_yaml_if_valid(bytes);
    if (!root) {
        return false;
    }
    auto lines = lines_of(text_of_file(bytes));
    auto named = path.by_default;
    const auto items = root->items();
    for (std::size_t i = 0; i + 1 < items.size(); i += 2) {
        if (lower_case(items[i].text) == path.key) {
            named = (file.parent_path() / trimmed(items[i + 1].text)).lexically_normal();
        }
    }
    if (std::error_code ignored; named == path.own || equivalent(named, path.own, ignored)) {
        return false;
    }
    auto line = std::ranges::find_if(lines, [&](const auto& one) { return lower_case(one).starts_with(path.key); });
    if (line != lines.end()) {
        line->insert(0, "# on the earlier board: ");
        ++line;
    }
    if (path.own != path.by_default) {
        lines.insert(line, fmt::format("{}: {}", path.key, io::json_text(name_of_file(path.own, file))));
    }
    const auto text = fmt::format("{}\n", fmt::join(lines, "\n"));
    const auto edited = parse_yaml_if_valid(text);
    if (!edited || yaml_changes("", *root, *edited).size() != 1) {
        return false;
    }
    bytes = text;
    return true;
}

} // namespace

std::vector<std::string> keep_board_paths(const Invocation& invocation, const Installation& gateway,
                                          WholeBackup& backup) {
    std::vector<BoardPath> paths{{"state_dir", gateway.state_dir, gateway.default_state_dir}};
    if (gateway.has_daemon) {
        const auto socket = std::filesystem::absolute(invocation.socket).lexically_normal();
        paths.push_back({"control_socket", socket, config::default_control_socket});
    } else if (const auto present = gateway.load(nullptr); present.config) {
        paths.push_back({"control_socket", present.config->control_socket, config::default_control_socket});
    }
    std::vector<std::string> notes;
    for (const auto& path : paths) {
        if (put_board_path(path, gateway.file, backup.running)) {
            notes.push_back(fmt::format("{} stays this board's own: {}", path.key, path.own.string()));
            for (auto& [number, version] : backup.versions) {
                put_board_path(path, gateway.file, version);
            }
        }
    }
    return notes;
}

} // namespace fbsgw::ctl
