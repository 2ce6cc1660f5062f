// Decides when the unsaved frames go to the disk, and has a helper thread write them.
#pragma once

#include "io/worker.hpp"
#include "recorder/file/writer.hpp"
#include "recorder/unsaved_frames.hpp"

namespace fbsgw::recorder {

class RecorderSaver {
public:
    // `on_saved` follows each save, whether it has failed or not.
    RecorderSaver(io::Loop& loop, const std::filesystem::path& state_dir,
                  std::function<void(const SaveReport&)> on_saved);

    void use(RecorderLimits limits, Duration save_interval);

    // An event is saved within a second, and a sample within `save_interval`. A frame without samples can wait.
    void add(JournalFrame frame);
    void save_soon();
    // Likewise. `then` gets the problem, or nothing once the disk has all frames so far.
    using Saved = std::function<void(const std::string& problem)>;
    void save_soon(Saved then);
    // Unless the file has been replaced since repairs() was `known_repairs`.
    void repair(std::string damage, std::uint64_t known_repairs);
    // The last save, after the loop has stopped.
    void close();

    [[nodiscard]] const std::filesystem::path& file() const { return file_; }
    [[nodiscard]] const RecorderLimits& limits() const { return limits_; }
    [[nodiscard]] const UnsavedFrames& unsaved() const { return unsaved_; }
    [[nodiscard]] const std::string& problem() const;
    [[nodiscard]] const std::string& damage() const { return damage_; } // the last one since the start
    [[nodiscard]] std::uint64_t repairs() const { return repairs_; }
    [[nodiscard]] std::uint64_t saves() const { return saves_; }
    [[nodiscard]] std::int64_t bytes() const { return bytes_; }

private:
    void wake_when_due();
    void save();
    void follow_save(const SaveOrder& order, const SaveReport& report);

    std::filesystem::path file_;
    std::function<void(const SaveReport&)> on_saved_;
    RecorderLimits limits_{};
    Duration save_interval_{};
    UnsavedFrames unsaved_;

    Time events_due_ = never;
    Time samples_due_ = never;
    Time last_save_{};
    Time retry_at_{};
    bool is_saving_ = false;
    std::string found_damage_;
    std::vector<Saved> awaiting_next_save_;
    std::vector<Saved> awaiting_this_save_;

    Health health_{"recorder"};
    std::string damage_;
    std::uint64_t repairs_ = 0;
    std::uint64_t saves_ = 0;
    std::int64_t bytes_ = 0;

    io::Timer timer_;
    RecorderWriter writer_; // belongs to the worker
    io::Worker worker_;
};

} // namespace fbsgw::recorder
