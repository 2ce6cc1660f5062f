#include "recorder/recorder.hpp"

#include "base/text.hpp"
#include "device/changes/change_stream.hpp"
#include "io/log.hpp"

#include <random>

namespace fbsgw::recorder {
namespace {

constexpr std::size_t most_unsaved_event_bytes = 1'000'000;
constexpr std::size_t most_waiting_queries = 64;
// While no recorded tag changes, the disk is told no more often than this that the daemon still runs.
constexpr Duration shortest_steady_interval = 30s;

std::int64_t id_of_new_run() {
    std::random_device source;
    return std::uniform_int_distribution<std::int64_t>{0, INT64_MAX / 2}(source);
}

struct QueryOutcome {
    LongText text;
    std::string refusal;
    std::string damage;
};

QueryOutcome run_query(const Recorder::Query& query, const RecorderSnapshot& snapshot) try {
    RecordedHistory history{snapshot};
    return {query(history), {}, {}};
} catch (const BadInput& mistake) {
    return {{}, mistake.what(), {}};
} catch (const FileDamage& damage) {
    return {{}, fmt::format("{} is damaged, and is being repaired; ask again", snapshot.file.string()), damage.what()};
} catch (const std::exception& failure) {
    return {{}, fmt::format("cannot read {}: {}", snapshot.file.string(), failure.what()), {}};
}

} // namespace

Recorder::Recorder(io::Loop& loop, const std::filesystem::path& state_dir, device::Devices& devices)
    : loop_{loop}, devices_{devices}, clock_{id_of_new_run(), ClockReading::now()},
      saver_{loop, state_dir, std::bind_front(&Recorder::follow_save, this)},
      read_timer_{loop, [this] { read_changes(); }}, steady_timer_{loop, [this] { note_steady_values(); }},
      query_worker_{loop} {}

Recorder::~Recorder() = default;

void Recorder::use(const config::RecorderSettings& settings, Duration save_interval) {
    saver_.use({settings.keep / 1ms, static_cast<std::int64_t>(settings.size)}, save_interval);
    steady_interval_ = std::max(save_interval, shortest_steady_interval);
    if (*settings.tags == *chosen_) {
        return;
    }
    if (changes_) {
        changes_->skip_snapshot();
        changes_->read();
    }
    const auto now = Time::clock::now();
    for (const auto& [name, unit] : *tags_) {
        if (is_sampling() && !settings.tags->contains(name)) {
            add_sample(name, unit, now, {SampleQuality::off});
        }
    }
    end_frame(now);
    choose(settings.tags);
    start_reading();
}

void Recorder::add(const Event& event) {
    follow_clock();
    if (saver_.unsaved().event_bytes() >= most_unsaved_event_bytes) {
        count_drop();
        return;
    }
    std::string entry;
    pack_entry(entry, RecordedEvent{clock_.time_of(event.time), event.kind, event.subject, event.text, event.by});
    saver_.add(clock_.make_frame(JournalFrame::Kind::events, Time::clock::now(), std::move(entry)));
}

void Recorder::save_soon() {
    read_timer_.wake_by(Time::clock::now());
    saver_.save_soon();
}

void Recorder::save(RecorderSaver::Saved then) {
    read_changes();
    end_frame(Time::clock::now());
    saver_.save_soon(std::move(then));
}

// A frame without events tells the file how long a stretch has lasted, and when it began.
void Recorder::follow_clock() {
    const auto now = ClockReading::now();
    if (!clock_.has_stepped(now)) {
        return;
    }
    end_frame(sampled_until_);
    saver_.add(clock_.make_frame(JournalFrame::Kind::events, now.steady));
    clock_.follow_step(now);
    saver_.add(clock_.make_frame(JournalFrame::Kind::events, now.steady));
}

void Recorder::follow_save(const SaveReport& report) {
    if (report.has_saved_samples) {
        samples_saved_at_ = Time::clock::now();
    }
    // A new file lacks the values that have not changed since.
    if (!report.damage.empty() || (sampling_ == Sampling::paused && report.has_saved_samples)) {
        read_changes();
        start_reading();
    }
}

void Recorder::count_drop() {
    ++dropped_;
    if (drops_logged_.admits(Time::clock::now())) {
        log(Severity::warning,
            fmt::format("recorder: too much waits to be saved, so new records are dropped; {} so far", dropped_));
    }
}

void Recorder::ask(Query query, QueryDone then) {
    if (waiting_queries_ == most_waiting_queries) {
        loop_.post([then = std::move(then)] { then({}, "too many queries wait for the recorder; ask again later"); });
        return;
    }
    read_changes();
    // Up to the next millisecond, so that the answer has what has happened in this one.
    const auto kind = sampling_ == Sampling::running ? JournalFrame::Kind::samples : JournalFrame::Kind::events;
    const auto present = std::make_shared<JournalFrame>(clock_.make_frame(kind, Time::clock::now() + 1ms));
    RecorderSnapshot snapshot{saver_.file(), saver_.unsaved().frames(), tags_, saver_.limits().keep,
                              present->stretch.unix_ms + present->end};
    snapshot.unsaved.push_back(present);
    ++waiting_queries_;
    // `then` holds a client's reply, which only the loop may let go.
    query_worker_.run_anyhow([this, query = std::move(query), then = std::move(then), snapshot = std::move(snapshot),
                              repairs = saver_.repairs()]() mutable {
        auto outcome = is_closed_ ? QueryOutcome{} : run_query(query, snapshot);
        return [this, repairs, outcome = std::move(outcome), then = std::exchange(then, nullptr)]() mutable {
            --waiting_queries_;
            if (!outcome.damage.empty()) {
                saver_.repair(outcome.damage, repairs);
            }
            then(std::move(outcome.text), outcome.refusal);
        };
    });
}

void Recorder::close() {
    is_closed_ = true;
    query_worker_.finish();
    read_changes();
    end_frame(Time::clock::now());
    saver_.close();
}

} // namespace fbsgw::recorder
