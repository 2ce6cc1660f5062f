#include "disk/durable.hpp"

#include "io/descriptor.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cstdio>

namespace fbsgw::disk {
namespace {

io::Descriptor write_draft(const std::string& file, std::string_view text, std::filesystem::perms permissions) {
    const auto attempt = "write " + file;
    if (unlink(file.c_str()) != 0 && errno != ENOENT) { // a power cut may have left one
        io::checked(-1, attempt);
    }
    io::Descriptor out{io::checked(
        open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, static_cast<mode_t>(permissions)), attempt)};
    while (!text.empty()) {
        const auto written = io::checked(static_cast<int>(write(out.get(), text.data(), text.size())), attempt);
        text.remove_prefix(static_cast<std::size_t>(written));
    }
    return out;
}

} // namespace

void replace(const std::filesystem::path& file, std::string_view text, const std::filesystem::path& previous,
             std::filesystem::perms permissions) {
    const auto draft = file.string() + ".partial";
    try {
        io::checked(fsync(write_draft(draft, text, permissions).get()), "write " + draft);
        if (!previous.empty() && std::rename(file.c_str(), previous.c_str()) != 0 && errno != ENOENT) {
            io::checked(-1, "replace " + previous.string());
        }
        io::checked(std::rename(draft.c_str(), file.c_str()), "replace " + file.string());
    } catch (const io::Problem&) {
        unlink(draft.c_str());
        throw;
    }
    sync_directory(std::filesystem::absolute(file).parent_path());
}

Draft::Draft(std::filesystem::path file, std::string_view text, Ownership ownership)
    : file_{std::move(file)}, draft_{file_.string() + ".partial"} {
    try {
        const auto out = write_draft(draft_, text, std::filesystem::perms::owner_read);
        io::checked(fchown(out.get(), ownership.user, ownership.group), "keep the owner of " + file_.string());
        io::checked(fchmod(out.get(), ownership.mode), "keep the mode of " + file_.string());
        io::checked(fsync(out.get()), "write " + draft_);
    } catch (const io::Problem&) {
        unlink(draft_.c_str());
        throw;
    }
}

Draft::~Draft() {
    unlink(draft_.c_str());
}

void Draft::put_in_place() const {
    io::checked(std::rename(draft_.c_str(), file_.c_str()), "replace " + file_.string());
    sync_directory(file_.parent_path());
}

void remove_for_good(const std::filesystem::path& file) {
    if (unlink(file.c_str()) == 0) {
        sync_directory(file.parent_path());
    } else if (errno != ENOENT) {
        io::checked(-1, "remove " + file.string());
    }
}

void replace_without_waiting(const std::filesystem::path& file, std::string_view text) {
    const auto draft = file.string() + ".partial";
    write_draft(draft, text, std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
    io::checked(std::rename(draft.c_str(), file.c_str()), "replace " + file.string());
}

void sync_directory(const std::filesystem::path& directory) {
    const auto attempt = "flush " + directory.string();
    const io::Descriptor folder{io::checked(open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC), attempt)};
    // Some file systems cannot, and then need not.
    if (fsync(folder.get()) != 0 && errno != EINVAL) {
        io::checked(-1, attempt);
    }
}

} // namespace fbsgw::disk
