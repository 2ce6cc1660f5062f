// What a rollback or a restore leaves in the state directory until it is complete. All of it blocks.
#pragma once

#include "memory/image.hpp"

#include <filesystem>

namespace fbsgw::project {

inline constexpr std::string_view half_replaced_message =
    "a rollback or a restore has not finished, so the files may not belong together; repeat that command, or go back "
    "to the files that ran with 'fbsctl rollback'";

inline constexpr std::string_view restored_note = "the memory is restored from a backup, and the CPU is in STOP";

// What writes throws io::Problem.
class UnfinishedWork {
public:
    explicit UnfinishedWork(const std::filesystem::path& state_directory)
        : mark_{state_directory / "replacing-files"}, memory_{state_directory / "memory.waiting"} {}

    // Old and new files may load together, and make a program that nobody has written. So none load between these two.
    void begin_replacing_files() const;
    void end_replacing_files() const;
    [[nodiscard]] bool is_replacing_files() const;

    // A backup's memory waits for its files to load, which may take until somebody has brought their keys.
    void leave_memory(std::string_view text) const;
    void remove_memory() const;
    [[nodiscard]] bool has_memory() const;
    // Null if none waits. Throws BadInput.
    [[nodiscard]] std::unique_ptr<Image> read_memory() const;

private:
    std::filesystem::path mark_;
    std::filesystem::path memory_;
};

} // namespace fbsgw::project
