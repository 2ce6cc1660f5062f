#include "fbsctl/versions/installation.hpp"

#include "base/text.hpp"
#include "disk/text_file.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/versions/changes/yaml_changes.hpp"
#include "project/last_good_files.hpp"

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <sys/file.h>
#include <sys/stat.h>

#include <set>

namespace fbsgw::ctl {
namespace {

// Those of systemd/fbsgw.service, from the package and from `cmake --install`.
constexpr std::array<std::string_view, 2> service_files{"/etc/fbsgw/fbsgw.yaml", "/usr/local/etc/fbsgw/fbsgw.yaml"};
constexpr std::string_view service_state_dir = "/var/lib/fbsgw";

constexpr std::array<std::string_view, 5> secret_file_keys{"cert_file", "key_file", "ca_file", "client_ca_file",
                                                           "password_file"};

bool is_service_file(const std::filesystem::path& file) {
    return std::ranges::find(service_files, file.native()) != service_files.end();
}

std::filesystem::path typed_file(const Invocation& invocation) {
    return std::filesystem::absolute(invocation.config).lexically_normal();
}

void require_state_dir(const Installation& found) {
    if (found.state_dir.empty()) {
        throw BadInput{"there are no versions, as {} has no state_dir; add a line such as 'state_dir: state', and "
                       "restart fbsgwd",
                       found.file.string()};
    }
}

Installation ask_daemon(ControlClient& client, const Invocation& invocation) {
    control::Json reply;
    try {
        reply = client.ask({{"command", "files"}});
    } catch (const BadInput&) {
        throw BadInput{"the daemon that runs is an earlier one, which keeps no versions; restart it when the plant may "
                       "stop"};
    }
    const auto peer = client.peer();
    Installation found;
    found.file = reply.at("configuration").get<std::string>();
    found.state_dir = reply.at("state_dir").get<std::string>();
    found.default_state_dir = reply.at("default_state_dir").get<std::string>();
    found.account = {peer.uid, peer.gid};
    found.has_daemon = true;
    found.running_checksum = reply.at("checksum").get<std::uint32_t>();
    found.version_problem = reply.at("problem").get<std::string>();
    if (invocation.config.empty()) {
        found.is_file_trusted = peer.uid == 0 || peer.uid == geteuid() || is_service_file(found.file);
    } else if (typed_file(invocation) != found.file) {
        throw BadInput{"the daemon at {} runs on {}, not on {}", invocation.socket, found.file.string(),
                       invocation.config};
    }
    require_state_dir(found);
    return found;
}

// `unreachable` is why no daemon has answered.
Installation look_at_disk(const Invocation& invocation, const io::Problem& unreachable) {
    Installation found;
    if (!invocation.config.empty()) {
        found.file = typed_file(invocation);
    } else if (invocation.socket == config::default_control_socket) {
        std::error_code ignored;
        found.file = service_files[std::filesystem::exists(service_files[1], ignored) ? 1 : 0];
    } else {
        throw io::Problem{"{}. If it does not run, name its configuration with --config", unreachable.what()};
    }
    found.default_state_dir = project::default_state_directory();
    if (is_service_file(found.file)) {
        found.default_state_dir = service_state_dir;
    }
    found.state_dir = project::state_directory_named_in(found.file);
    if (found.state_dir.empty()) {
        found.state_dir = found.default_state_dir;
    }
    require_state_dir(found);
    const io::Descriptor folder{open(found.state_dir.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
    if (!folder.is_open() && errno == ENOENT) {
        throw BadInput{"there is no {} yet; start fbsgwd once, which makes it", found.state_dir.string()};
    }
    struct stat named{};
    struct stat opened{};
    if (!folder.is_open() || lstat(found.state_dir.c_str(), &named) != 0 || fstat(folder.get(), &opened) != 0) {
        throw io::Problem{"cannot open {}: {}; and {}", found.state_dir.string(), std::strerror(errno),
                          unreachable.what()};
    }
    if (flock(folder.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw io::Problem{"a daemon uses {}, but fbsctl {}", found.state_dir.string(), unreachable.what()};
    }
    // A link that is not root's gives no more rights than its maker has.
    const auto& owner = named.st_uid != 0 ? named : opened;
    found.account = {owner.st_uid, owner.st_gid};
    return found;
}

Installation locate(const Invocation& invocation) {
    std::optional<ControlClient> client;
    try {
        client.emplace(invocation.socket, timeout_with_disk);
    } catch (const io::Problem& unreachable) {
        return look_at_disk(invocation, unreachable);
    }
    return ask_daemon(*client, invocation);
}

// NOLINTNEXTLINE(misc-no-recursion): a document's depth is limited
void collect_secret_files(const config::Node& node, const std::filesystem::path& folder,
                          std::set<std::filesystem::path>& files) {
    const auto items = node.items();
    for (std::size_t i = 0; i < items.size(); ++i) {
        const bool is_value = node.kind == config::Node::Kind::map && i % 2 == 1 && !items[i].text.empty();
        if (is_value && std::ranges::count(secret_file_keys, lower_case(items[i - 1].text)) != 0) {
            files.insert((folder / trimmed(items[i].text)).lexically_normal());
        }
        collect_secret_files(items[i], folder, files);
    }
}

} // namespace

Installation Installation::find(const Invocation& invocation) {
    auto found = locate(invocation);
    const AsAccount as_daemon{found.account};
    if (faccessat(AT_FDCWD, found.state_dir.c_str(), R_OK | X_OK, AT_EACCESS) != 0) {
        throw io::Problem{"cannot read {}: {}; use sudo", found.state_dir.string(), std::strerror(errno)};
    }
    const project::VersionFolder folder{found.state_dir};
    for (const auto number : folder.numbers()) {
        try {
            const auto& version = found.versions.emplace(number, folder.read(number)).first->second;
            if (version.has_loaded &&
                (!found.has_daemon || project::checksum_of(version.files) == found.running_checksum)) {
                found.running = number;
            }
        } catch (const BadInput& flaw) {
            found.damaged[number] = flaw.what();
        }
    }
    return found;
}

const project::Version& Installation::version(VersionNumber number) const {
    if (const auto flaw = damaged.find(number); flaw != damaged.end()) {
        throw BadInput{"{}", flaw->second};
    }
    if (!versions.contains(number)) {
        throw BadInput{"there is no version {}; 'fbsctl versions' lists them", number};
    }
    return versions.at(number);
}

config::Files Installation::files_of(const project::Version& version) const {
    const AsAccount as_daemon{account};
    return version.files_for(file);
}

config::Files Installation::running_files() const {
    if (running) {
        return files_of(version(*running));
    }
    if (auto files = files_on_disk(); has_daemon && project::checksum_of(files) == running_checksum) {
        return files;
    }
    throw BadInput{"no version has the files that run: {}",
                   version_problem.empty() ? "it is damaged or deleted" : version_problem};
}

config::Files Installation::files_on_disk() const {
    if (const auto checked = load(nullptr); checked.config) {
        return std::move(checked.config->files);
    }
    auto named = running ? files_of(version(*running)) : config::Files{{file, ""}};
    const AsAccount as_daemon{account};
    config::Files files{{file, ""}};
    for (const auto& [path, bytes] : named) {
        try {
            files[path] = disk::read_bytes(path);
        } catch (const BadInput&) {
            // That is one of their errors.
        }
    }
    return files;
}

Installation::Checked Installation::load(const config::Files* files, config::Diagnostics::Occasion occasion) const {
    const AsAccount as_daemon{account};
    config::Diagnostics diagnostics{file.string(), occasion};
    Checked checked{config::load(file, diagnostics, files), {}};
    if (!checked.config) {
        checked.errors = diagnostics.messages();
    }
    return checked;
}

std::optional<VersionNumber> typed_version(const Invocation& invocation) {
    if (invocation.words.empty()) {
        return std::nullopt;
    }
    const auto number = to_long_number(trimmed(invocation.words.front()));
    if (!number) {
        throw BadInput{"{} is not a version's number; 'fbsctl versions' lists them",
                       in_quotes(invocation.words.front())};
    }
    return number;
}

std::vector<std::filesystem::path> secret_files_in(const std::filesystem::path& file, const std::string& bytes) {
    std::set<std::filesystem::path> files;
    if (const auto root = parse_yaml_if_valid(bytes)) {
        collect_secret_files(*root, file.parent_path(), files);
    }
    return {files.begin(), files.end()};
}

} // namespace fbsgw::ctl
