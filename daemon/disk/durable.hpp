// Writing that a power cut cannot tear. All of it blocks, and throws io::Problem.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string_view>

namespace fbsgw::disk {

// Before the umask.
inline constexpr std::filesystem::perms usual_permissions{0666};

// `file` is at every moment either as it was, or whole and new. Given `previous`, the old file moves there, and for a
// moment only that name exists.
void replace(const std::filesystem::path& file, std::string_view text, const std::filesystem::path& previous = {},
             std::filesystem::perms permissions = usual_permissions);

struct Ownership {
    uid_t user;
    gid_t group;
    mode_t mode;
};

// The two halves of replace(), so that several files can all be on the disk before the first takes its place.
class Draft {
public:
    Draft(std::filesystem::path file, std::string_view text, Ownership ownership);
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;
    ~Draft();

    void put_in_place() const;

private:
    std::filesystem::path file_;
    std::string draft_;
};

// Does nothing if there is no such file.
void remove_for_good(const std::filesystem::path& file);

// For a file in RAM: whole and new after a crash of ours, but not after a power cut.
void replace_without_waiting(const std::filesystem::path& file, std::string_view text);

// Makes the names in it last.
void sync_directory(const std::filesystem::path& directory);

} // namespace fbsgw::disk
