#include "fbsctl/versions/replacement.hpp"

#include "base/text.hpp"
#include "base/unicode.hpp"
#include "disk/attributes.hpp"
#include "disk/text_file.hpp"
#include "fbsctl/client.hpp"
#include "fbsctl/versions/changes/changes.hpp"
#include "project/unfinished.hpp"

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <sys/file.h>
#include <sys/stat.h>

#include <list>

namespace fbsgw::ctl {
namespace {

// As in the kernel.
constexpr unsigned most_links_followed = 40;

// A link whose file is missing still leads to it.
std::filesystem::path behind_links(const std::filesystem::path& path) {
    auto real = weakly_canonical(path);
    for (unsigned followed = 0; is_symlink(real); ++followed) {
        if (followed == most_links_followed) {
            throw BadInput{"the links behind {} have no end", path.string()};
        }
        real = weakly_canonical(disk::link_target(real));
    }
    return real;
}

std::optional<disk::Ownership> ownership_of(const std::filesystem::path& path) {
    struct stat status{};
    if (lstat(path.c_str(), &status) != 0) {
        return std::nullopt;
    }
    return disk::Ownership{status.st_uid, status.st_gid, status.st_mode & static_cast<mode_t>(ACCESSPERMS)};
}

void require_writable(std::filesystem::path folder) {
    while (!ownership_of(folder) && errno == ENOENT) {
        folder = folder.parent_path();
    }
    if (faccessat(AT_FDCWD, (folder / ".").c_str(), W_OK | X_OK, AT_EACCESS) != 0) {
        const auto* const advice = errno == EACCES ? "; use sudo" : "";
        throw io::Problem{"cannot write in {}: {}{}", folder.string(), std::strerror(errno), advice};
    }
}

// The daemon must get through them, whatever our umask is.
void make_folders(const std::filesystem::path& folder) {
    std::filesystem::path part;
    for (const auto& name : folder) {
        part /= name;
        if (!exists(part)) {
            io::checked(mkdir(part.c_str(), 0700), "make " + part.string());
            io::checked(chmod(part.c_str(), 0755), "make " + part.string());
            disk::sync_directory(part.parent_path());
        }
    }
}

} // namespace

Replacement::Replacement(const Installation& gateway, const config::Files& files,
                         const std::vector<std::string>& allowed)
    : gateway_{gateway}, lock_{open(gateway.file.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)},
      present_{gateway.files_on_disk()}, secret_files_{secret_files_in(gateway.file, present_.at(gateway.file))} {
    if (!gateway.is_file_trusted) {
        throw BadInput{"the daemon is another user's, and says that it runs on {0}; if that is right, add --config {0}",
                       gateway.file.string()};
    }
    // Not if that is the state directory too, which the daemon has locked.
    std::error_code ignored;
    if (!equivalent(gateway.file.parent_path(), gateway.state_dir, ignored) &&
        flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw io::Problem{"another rollback or restore is at work in {}", gateway.file.parent_path().string()};
    }
    if (gateway.running) { // a broken configuration names none
        std::ranges::copy(secret_files_in(gateway.file, gateway.running_files().at(gateway.file)),
                          std::back_inserter(secret_files_));
    }
    folders_.push_back(behind_links(gateway.file.parent_path()));
    for (const auto& folder : allowed) {
        folders_.push_back(behind_links(std::filesystem::absolute(folder)));
    }
    for (const auto& [path, bytes] : files) {
        add_target(path, bytes);
    }
    const AsAccount as_daemon{gateway.account};
    require_writable(gateway.state_dir);
}

void Replacement::add_target(const std::filesystem::path& path, const std::string& bytes) {
    std::optional<std::string> present;
    std::string unreadable;
    try {
        const AsAccount as_daemon{gateway_.account};
        present = disk::read_bytes(path);
    } catch (const BadInput& flaw) {
        unreadable = flaw.what();
    }
    if (present == bytes) {
        return;
    }
    const auto real = behind_links(path);
    check_place(path, real);
    require_writable(real.parent_path());
    auto ownership = ownership_of(real);
    if (ownership && geteuid() != 0 && ownership->user != geteuid()) {
        throw io::Problem{"{} is another user's; use sudo", real.string()};
    }
    if (ownership && !present) {
        throw BadInput{"the daemon's user {}; correct that first, so that it can be kept as a version", unreadable};
    }
    if (!targets_.empty() && project::is_inside(targets_.back().path, path)) {
        throw BadInput{"{} would be both a file and a folder", targets_.back().path.string()};
    }
    if (present) {
        present_[path] = std::move(*present);
    } else {
        ownership = ownership_of(behind_links(gateway_.file));
    }
    targets_.push_back({path, real, bytes, ownership.value_or(disk::Ownership{geteuid(), getegid(), 0644})});
}

void Replacement::check_place(const std::filesystem::path& path, const std::filesystem::path& real) const {
    const auto is_this = [&](const auto& secret) {
        std::error_code ignored;
        return equivalent(secret, real, ignored);
    };
    if (std::ranges::any_of(secret_files_, is_this)) {
        throw BadInput{"{} would be overwritten, but it is a key, a certificate or a password file", path.string()};
    }
    // The daemon's own files, and links that it may have made, can lie below the configuration's folder.
    const auto state_dir = behind_links(gateway_.state_dir);
    if (!project::is_inside(state_dir, folders_.front()) && project::is_inside(state_dir, real)) {
        throw BadInput{"{} would be written, but it lies in the state directory", path.string()};
    }
    const auto holds_it = [&](const auto& folder) { return project::is_inside(folder, real); };
    if (std::ranges::none_of(folders_, holds_it) && !is_linked_on_purpose(path, real)) {
        throw BadInput{"{} would be written, but it lies outside {}. If it belongs to this gateway, add --allow {}",
                       real.string(), folders_.front().string(), real.parent_path().string()};
    }
}

// By a link in the configuration's folder, which the present configuration uses, and whose maker could write there too.
bool Replacement::is_linked_on_purpose(const std::filesystem::path& path, const std::filesystem::path& real) const {
    const auto folder = gateway_.file.parent_path();
    const auto target = ownership_of(real);
    if (!target || !project::is_inside(folder, path)) {
        return false;
    }
    const auto name = path.lexically_relative(folder);
    auto part = folder;
    for (const auto& step : name) {
        part /= step;
        const auto maker = ownership_of(part).value_or(*target).user;
        if (is_symlink(part) && maker != 0 && maker != geteuid() && maker != target->user) {
            return false;
        }
    }
    return path == gateway_.file || text_of_file(present_.at(gateway_.file)).find(name.native()) != std::string::npos;
}

std::vector<std::string> Replacement::paths() const {
    std::vector<std::string> names;
    names.reserve(targets_.size());
    for (const auto& target : targets_) {
        names.push_back(target.path.string());
    }
    return names;
}

VersionNumber Replacement::keep_present_files(VersionNumber spared) const {
    if (gateway_.running && gateway_.version(*gateway_.running).files == present_) {
        return *gateway_.running;
    }
    const AsAccount as_daemon{gateway_.account};
    return project::VersionFolder{gateway_.state_dir}.add(project::Version::of(gateway_.file, present_, false), spared);
}

void Replacement::write(const std::function<void()>& meanwhile) const {
    std::list<disk::Draft> drafts;
    for (const auto& target : targets_) {
        make_folders(target.real.parent_path());
        drafts.emplace_back(target.real, target.bytes, target.ownership);
    }
    const project::UnfinishedWork work{gateway_.state_dir};
    {
        const AsAccount as_daemon{gateway_.account};
        work.begin_replacing_files();
        meanwhile();
    }
    for (const auto& draft : drafts) {
        draft.put_in_place();
    }
    const AsAccount as_daemon{gateway_.account};
    work.end_replacing_files();
}

ReloadOutcome reload_replaced_files(const Invocation& invocation, std::optional<VersionNumber> rolled_back_to) {
    control::Json request{{"command", "reload"}};
    if (rolled_back_to) {
        request["rolled_back_to"] = *rolled_back_to;
    }
    try {
        return {{}, ask_patiently(invocation.socket, request).at("notes").get<std::vector<std::string>>()};
    } catch (const BadInput& refusal) {
        auto errors = lines_of(refusal.what());
        if (errors.size() > 1) {
            errors.erase(errors.begin()); // which says that nothing has changed
        }
        return {errors, {}};
    }
}

std::string last_notes(const std::vector<std::string>& notes) {
    constexpr std::ptrdiff_t most_shown = 5;
    if (std::ssize(notes) <= most_shown) {
        return as_lines(notes);
    }
    return fmt::format("of {} notes, which --json lists, these are the last:\n{}", notes.size(),
                       as_lines({notes.end() - most_shown, notes.end()}));
}

std::string as_lines(const std::vector<std::string>& lines, std::string_view indent) {
    std::string text;
    for (const auto& line : lines) {
        append(text, {indent, without_controls(line), "\n"});
    }
    return text;
}

} // namespace fbsgw::ctl
