// Keeps the CPU's KeptState in RAM against a crash, and a part of it on the disk. docs/memory.md gives the format.
#pragma once

#include "cpu/kept_state.hpp"
#include "io/worker.hpp"

#include <filesystem>

namespace fbsgw::store {

std::string to_text(const KeptState& state);
// Throws BadInput.
KeptState parse_kept_state(std::string_view text);

class RunRecord {
public:
    // Reads what the last daemon has left. Nothing is kept without a directory.
    RunRecord(io::Loop& loop, const std::filesystem::path& state_directory);

    [[nodiscard]] const KeptState& found() const { return found_; }
    [[nodiscard]] bool has_found_crash() const { return has_found_crash_; }
    // Empty while the disk has the present STOP or RUN.
    [[nodiscard]] const std::string& problem() const { return problem_; }

    void keep(const KeptState& state);
    // At an orderly end, after the loop has stopped.
    void close();

private:
    void save();
    // Blocks.
    [[nodiscard]] std::string write_to_disk(const KeptState& state) const;
    void write_to_ram(const KeptState& state) const;

    std::filesystem::path on_disk_;
    std::filesystem::path in_ram_;
    KeptState found_;
    bool has_found_crash_ = false;
    KeptState for_disk_;
    bool is_saving_ = false;
    std::string problem_;
    io::Timer retry_timer_;
    io::Worker worker_;
};

} // namespace fbsgw::store
