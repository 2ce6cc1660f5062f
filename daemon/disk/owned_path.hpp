// A name in the file system that this daemon has made, and removes again.
#pragma once

#include "io/descriptor.hpp"

#include <filesystem>

namespace fbsgw::io {

// A lock on PATH.lock tells a live owner from the leavings of a crash, without a race between two daemons that start.
class OwnedPath {
public:
    // Makes the directory, and clears away a stale socket or link to a pty, but nothing else. Throws Problem.
    OwnedPath(std::filesystem::path path, std::filesystem::file_type type);
    OwnedPath(OwnedPath&&) = default;
    ~OwnedPath();

private:
    std::filesystem::path path_;
    std::filesystem::path lock_path_;
    Descriptor lock_;
};

} // namespace fbsgw::io
