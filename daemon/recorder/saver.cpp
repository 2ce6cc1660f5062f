#include "recorder/saver.hpp"

#include "io/log.hpp"

namespace fbsgw::recorder {
namespace {

// The other second of the two that a power cut may lose is for the disk.
constexpr Duration pause_between_event_saves = 1s;
constexpr Duration pause_after_failed_save = 2s;
constexpr std::size_t samples_for_early_save = 1'000'000; // bytes

} // namespace

RecorderSaver::RecorderSaver(io::Loop& loop, const std::filesystem::path& state_dir,
                             std::function<void(const SaveReport&)> on_saved)
    : file_{state_dir / "recorder.db"}, on_saved_{std::move(on_saved)}, unsaved_{state_dir},
      timer_{loop, [this] { save(); }}, writer_{file_}, worker_{loop} {}

// The first call saves what a crash has left, and finds out how the file is.
void RecorderSaver::use(RecorderLimits limits, Duration save_interval) {
    const bool is_other = std::exchange(limits_, limits) != limits;
    if (std::exchange(save_interval_, save_interval) != save_interval || is_other) {
        save_soon();
    }
}

void RecorderSaver::add(JournalFrame frame) {
    const auto now = Time::clock::now();
    if (!frame.has_samples()) {
        events_due_ = std::min(events_due_, last_save_ + pause_between_event_saves);
    } else if (unsaved_.sample_bytes() >= samples_for_early_save && !is_saving_) {
        samples_due_ = now;
    } else if (!frame.entries.empty()) {
        samples_due_ = std::min(samples_due_, now + save_interval_);
    }
    unsaved_.add(std::move(frame));
    wake_when_due();
}

void RecorderSaver::save_soon() {
    samples_due_ = Time::clock::now();
    wake_when_due();
}

void RecorderSaver::save_soon(Saved then) {
    awaiting_next_save_.push_back(std::move(then));
    save_soon();
}

void RecorderSaver::repair(std::string damage, std::uint64_t known_repairs) {
    if (known_repairs == repairs_) {
        found_damage_ = std::move(damage);
        save_soon();
    }
}

void RecorderSaver::wake_when_due() {
    if (const auto due = std::min(events_due_, samples_due_); due != never && !is_saving_) {
        timer_.wake_by(std::max(due, retry_at_));
    }
}

void RecorderSaver::save() {
    const auto now = Time::clock::now();
    if (is_saving_ || now < std::max(std::min(events_due_, samples_due_), retry_at_)) {
        wake_when_due();
        return;
    }
    SaveOrder order{unsaved_.frames(), limits_, now >= samples_due_, found_damage_};
    events_due_ = never;
    if (order.includes_samples) {
        samples_due_ = never;
        awaiting_this_save_ = std::exchange(awaiting_next_save_, {});
    }
    is_saving_ = true;
    last_save_ = now;
    worker_.run_anyhow([this, order = std::move(order)] {
        return [this, order, report = writer_.save(order)] { follow_save(order, report); };
    });
}

void RecorderSaver::follow_save(const SaveOrder& order, const SaveReport& report) {
    const auto now = Time::clock::now();
    is_saving_ = false;
    bytes_ = report.bytes;
    unsaved_.remove_saved(order.frames.size(), report.has_saved_events, report.has_saved_samples);
    if (!report.damage.empty()) {
        damage_ = report.damage;
        found_damage_.clear();
        ++repairs_;
        log(Severity::error, "recorder: " + damage_);
    }
    if (report.problem.empty()) {
        ++saves_;
        if (!health_.problem().empty()) {
            health_.recover("it saves again", now);
        }
    } else {
        health_.fail(report.problem, now);
        samples_due_ = now;
        retry_at_ = now + pause_after_failed_save;
    }
    on_saved_(report);
    for (const auto& then : std::exchange(awaiting_this_save_, {})) {
        then(report.problem);
    }
    wake_when_due();
}

void RecorderSaver::close() {
    worker_.finish();
    const auto report = writer_.save({unsaved_.frames(), limits_});
    writer_.close();
    unsaved_.remove_saved(unsaved_.frames().size(), report.has_saved_events, report.has_saved_samples);
    if (!report.problem.empty()) {
        log(Severity::error,
            fmt::format("recorder: {}; the rest stays in RAM until the machine restarts", report.problem));
    }
}

const std::string& RecorderSaver::problem() const {
    return health_.problem().empty() ? unsaved_.problem() : health_.problem();
}

} // namespace fbsgw::recorder
