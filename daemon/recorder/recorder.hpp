// The recorder as the loop sees it: it takes events and the tags' changes, and has queries answered.
#pragma once

#include "base/events/event.hpp"
#include "recorder/queries/queries.hpp"
#include "recorder/run_clock.hpp"
#include "recorder/saver.hpp"

#include <atomic>

namespace fbsgw::device {
class ChangeReader;
class Devices;
struct TagChange;
} // namespace fbsgw::device

namespace fbsgw::recorder {

class Recorder {
public:
    // `devices` must outlast it. It records no tags until use().
    Recorder(io::Loop& loop, const std::filesystem::path& state_dir, device::Devices& devices);
    ~Recorder();

    void use(const config::RecorderSettings& settings, Duration save_interval);
    // These two may be called from within the CPU.
    void add(const Event& event);
    void save_soon();
    // Saves all that has happened until now.
    void save(RecorderSaver::Saved then);
    // The last save, after the loop has stopped.
    void close();

    // `query` runs on a helper thread, and sees all that has happened until now. `then` gets its text on the loop, or
    // else why there is none.
    using Query = std::function<LongText(RecordedHistory&)>;
    using QueryDone = std::function<void(LongText text, const std::string& refusal)>;
    void ask(Query query, QueryDone then);

    [[nodiscard]] const RecorderSaver& saver() const { return saver_; }
    [[nodiscard]] std::size_t tag_count() const { return tags_->size(); }
    // Events and samples for which there was no room while the disk failed.
    [[nodiscard]] std::uint64_t dropped() const { return dropped_; }

private:
    enum class Sampling : std::uint8_t {
        off,      // no tag is chosen
        starting, // the next frame is the first after a gap
        running,
        paused, // too much is unsaved
    };

    void follow_clock();
    void follow_save(const SaveReport& report);
    void count_drop();

    void choose(std::shared_ptr<const config::RecordedTags> chosen);
    void start_reading();
    void read_changes();
    void take(const device::TagChange& change);
    void add_sample(std::string_view tag, std::string_view unit, Time time, SampleValue value);
    // No recorded tag has had a further change until `end`.
    void end_frame(Time end);
    void note_steady_values();
    [[nodiscard]] bool is_sampling() const { return sampling_ == Sampling::starting || sampling_ == Sampling::running; }

    io::Loop& loop_;
    device::Devices& devices_;
    RunClock clock_;
    RecorderSaver saver_;
    std::uint64_t dropped_ = 0;
    RateLimit drops_logged_{1, 10min};

    std::shared_ptr<const config::RecordedTags> chosen_ = std::make_shared<config::RecordedTags>();
    std::shared_ptr<const config::RecordedTags> tags_ = chosen_; // without the points that have never had a value
    Sampling sampling_ = Sampling::off;
    std::string entries_; // of the frame that is being made
    Time sampled_until_{};
    Time samples_saved_at_{};
    Duration steady_interval_{};
    io::Timer read_timer_;
    io::Timer steady_timer_;
    std::unique_ptr<device::ChangeReader> changes_;

    std::size_t waiting_queries_ = 0;
    std::atomic<bool> is_closed_ = false;
    io::Worker query_worker_;
};

} // namespace fbsgw::recorder
