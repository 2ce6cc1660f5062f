#include "disk/owned_path.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

namespace fbsgw::io {

namespace fs = std::filesystem;

OwnedPath::OwnedPath(fs::path path, fs::file_type type) : path_{std::move(path)}, lock_path_{path_.native() + ".lock"} {
    std::error_code error;
    fs::create_directories(path_.parent_path(), error);
    if (error) {
        throw Problem{"cannot make its directory: {}", error.message()};
    }
    const auto found = fs::symlink_status(path_, error);
    const bool is_foreign_link = fs::is_symlink(found) && fs::read_symlink(path_, error).parent_path() != "/dev/pts";
    if (fs::exists(found) && (found.type() != type || is_foreign_link)) {
        throw Problem{"something else has that name; remove it or choose another"};
    }
    Descriptor lock{checked(open(lock_path_.c_str(), O_RDONLY | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0600),
                            "make its lock file")};
    // No links: the last owner removed the file between our open() and our flock().
    struct stat status{};
    if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 || fstat(lock.get(), &status) != 0 || status.st_nlink == 0) {
        throw Problem{"another fbsgwd is using it"};
    }
    lock_ = std::move(lock);
    unlink(path_.c_str());
}

OwnedPath::~OwnedPath() {
    if (lock_.is_open()) {
        unlink(path_.c_str());
        unlink(lock_path_.c_str());
    }
}

} // namespace fbsgw::io
