#include "mqtt/history/history.hpp"

#include "store/live_memory.hpp"

#include <numeric>

namespace fbsgw::mqtt {
namespace {

constexpr std::size_t kibibyte = 1024;
constexpr std::size_t longest_values = 4 * kibibyte;
// Reached only while the disk fails, or where there is none.
constexpr std::uint64_t most_unsaved_bytes = 1'000'000;
constexpr std::uint64_t largest_segment = 256 * kibibyte;
// A smaller last segment is written again with the new records, so that a slow plant does not leave a block half empty
// at each save.
constexpr std::uint64_t largest_extended_segment = 16 * kibibyte;
constexpr std::size_t journal_slack = 64 * kibibyte;
constexpr std::uint64_t numbers_reserved = 1'000'000'000;
constexpr Duration pause_after_failure = 1s;
// Then the file counts as damaged, so that it does not hold up those behind it for ever.
constexpr unsigned most_tries_to_load = 30;

std::int64_t unix_ms_now() {
    return std::max<std::int64_t>(std::chrono::system_clock::now().time_since_epoch() / 1ms, 0);
}

const Record* first_beyond(const std::deque<Record>& records, std::uint64_t seq) {
    const auto found = std::ranges::upper_bound(records, seq, {}, &Record::seq);
    return found != records.end() ? &*found : nullptr;
}

} // namespace

History::History(io::Loop& loop, const std::filesystem::path& state_dir)
    : timer_{loop, [this] { work(); }}, worker_{loop} {
    if (state_dir.empty()) {
        return;
    }
    const auto& folder = folder_.emplace(state_dir / "history");
    const auto stored = folder.read_sequence();
    segments_ = folder.list();
    const auto last_saved = segments_.empty() ? 0 : segments_.back().last;
    sequence_ = {.done = stored.done, .next = std::max(stored.reserved, last_saved + 1), .reserved = 0};
    if (auto left = journal_.emplace(store::live_path_for(state_dir, "history")).read()) {
        const auto next = std::max({left->done, left->records.empty() ? 0 : left->records.back().seq, last_saved}) + 1;
        // Or else another run has come between.
        if (next >= stored.next) {
            sequence_.done = std::max(left->done, stored.done);
            sequence_.next = next;
            for (auto& record : left->records) {
                if (record.seq > last_saved) {
                    unsaved_bytes_ += record.line_size();
                    unsaved_.push_back(std::move(record));
                    unsaved_since_.emplace_back();
                }
            }
        }
    }
    committed_ = sequence_.next;
    forget_done();
}

void History::use(std::uint64_t size, Duration save_interval) {
    size_limit_ = size;
    save_interval_ = save_interval;
    if (is_on() && !std::exchange(has_been_on_, true)) {
        if (!folder_) {
            disk_health_.warn("there is no state_dir, so it holds at most 1 MB, and a restart loses it");
        }
        keep_journal(nullptr);
    }
    work();
}

void History::close() {
    worker_.finish();
    if (!has_been_on_ || !folder_ || !journal_) {
        return;
    }
    try {
        while (!unsaved_.empty()) {
            auto [segment, text] = next_segment();
            folder_->write(segment, text);
            note_saved(segment, std::move(text));
        }
        for (const auto& segment : obsolete_) {
            folder_->remove(segment);
        }
        folder_->write(Sequence{sequence_.done, sequence_.next, sequence_.next});
        journal_->discard();
    } catch (const io::Problem& problem) {
        disk_health_.warn(fmt::format("{}; the newest records stay in RAM until the machine restarts", problem.what()));
    }
}

void History::add(std::string_view device, std::string_view tag, std::string_view json) {
    if (!is_on()) {
        return;
    }
    if (device != device_ || values_.size() >= longest_values) {
        end_record();
        device_ = device;
    }
    values_.append(values_.empty() ? "\"" : ", \"").append(tag).append("\": ").append(json);
}

std::size_t History::commit() {
    end_record();
    const auto count = sequence_.next - std::exchange(committed_, sequence_.next);
    if (count != 0) {
        work();
    }
    return static_cast<std::size_t>(count);
}

void History::end_record() {
    if (values_.empty()) {
        return;
    }
    const auto& record = unsaved_.emplace_back(Record::make(sequence_.next++, unix_ms_now(), device_, values_));
    unsaved_since_.push_back(Time::clock::now());
    unsaved_bytes_ += record.line_size();
    values_.clear();
    keep_journal(&record);
    const bool has_disk = folder_ && disk_health_.problem().empty();
    while (unsaved_bytes_ > (has_disk ? most_unsaved_bytes : std::min(size_limit_, most_unsaved_bytes))) {
        drop_oldest_unsaved();
        drop(1, "they cannot be saved");
    }
}

void History::drop_oldest_unsaved() {
    unsaved_bytes_ -= unsaved_.front().line_size();
    unsaved_.pop_front();
    unsaved_since_.pop_front();
}

void History::drop(std::uint64_t count, std::string_view cause) {
    dropped_ += count;
    if (count != 0 && drops_logged_.admits(Time::clock::now())) {
        disk_health_.warn(fmt::format("records are dropped, as {}; {} so far", cause, dropped_));
    }
}

const Record* History::after(std::uint64_t seq) const {
    if (!is_on()) {
        return nullptr;
    }
    if (segments_.empty()) {
        return first_beyond(unsaved_, seq);
    }
    return loaded_ ? first_beyond(*loaded_, seq) : nullptr;
}

void History::acknowledge(std::uint64_t seq) {
    sequence_.done = std::max(sequence_.done, seq);
    forget_done();
    keep_journal(nullptr);
    work();
}

void History::forget_done() {
    while (loaded_ && !loaded_->empty() && loaded_->front().seq <= sequence_.done) {
        loaded_->pop_front();
    }
    while (!segments_.empty() && (undone_in(segments_.front()) == 0 || (loaded_ && loaded_->empty()))) {
        sequence_.done = std::max(sequence_.done, segments_.front().last);
        obsolete_.push_back(segments_.front());
        segments_.pop_front();
        loaded_.reset();
    }
    while (!unsaved_.empty() && unsaved_.front().seq <= sequence_.done) {
        drop_oldest_unsaved();
    }
}

// Adds the newest record, or else the progress.
void History::keep_journal(const Record* newest) {
    if (!journal_) {
        return;
    }
    const auto now = Time::clock::now();
    try {
        if (journal_->is_open() && journal_->size() <= 2 * unsaved_bytes_ + journal_slack) {
            newest != nullptr ? journal_->append(*newest) : journal_->note_done(sequence_.done);
        } else if (now >= journal_retry_at_) {
            journal_->write_afresh(sequence_.done, unsaved_);
            if (!journal_health_.problem().empty()) {
                journal_health_.recover("it outlasts a crash again", now);
            }
        }
    } catch (const io::Problem& problem) {
        journal_health_.fail(fmt::format("{}; a crash would lose what is not yet saved", problem.what()), now);
        journal_retry_at_ = now + pause_after_failure;
    }
}

void History::work() {
    if (!has_been_on_ || !folder_ || is_working_) {
        return;
    }
    while (is_on() && room_on_disk() > size_limit_) {
        drop(undone_in(segments_.front()), "the history has reached its size, and these are the oldest");
        sequence_.done = std::max(sequence_.done, segments_.front().last);
        forget_done();
        keep_journal(nullptr);
    }
    const auto now = Time::clock::now();
    const bool lacks_numbers = sequence_.reserved < sequence_.next + numbers_reserved / 2;
    const bool must_load = !segments_.empty() && !loaded_;
    // With nothing to save, a reservation shows whether the disk works again.
    const bool reserves = lacks_numbers || (unsaved_.empty() && !must_load && !disk_health_.problem().empty());
    const auto write_at = std::max(reserves || must_load ? now : save_due(), retry_at_);
    if (!obsolete_.empty()) {
        remove_obsolete();
    } else if (must_load && (tries_to_load_ == 0 || write_at <= now)) {
        load_oldest();
    } else if (write_at <= now) {
        reserves ? reserve_numbers() : save();
    } else {
        timer_.wake_by(write_at);
    }
}

// `then` follows only a job that has succeeded.
void History::run(std::function<void()> job, std::function<void()> then) {
    const auto finish = [this, then = std::move(then)](const std::string& problem) {
        is_working_ = false;
        if (problem.empty()) {
            then();
        } else {
            disk_health_.fail(problem, Time::clock::now());
            retry_at_ = Time::clock::now() + pause_after_failure;
        }
        timer_.wake_by(Time::clock::now());
    };
    is_working_ = true;
    try {
        worker_.run([job = std::move(job), finish] {
            std::string problem;
            try {
                job();
            } catch (const std::exception& failure) {
                problem = failure.what();
            }
            return [finish, problem] { finish(problem); };
        });
    } catch (const std::system_error& failure) {
        is_working_ = false;
        timer_.wake_by(
            disk_health_.fail(fmt::format("no thread can be started: {}", failure.what()), Time::clock::now()));
    }
}

void History::reserve_numbers() {
    const Sequence wanted{sequence_.done, sequence_.next, sequence_.next + numbers_reserved};
    run([folder = folder_, wanted] { folder.value().write(wanted); },
        [this, wanted] {
            sequence_.reserved = wanted.reserved;
            disk_health_.recover("kept in " + folder_.value().path().string(), Time::clock::now());
        });
}

void History::remove_obsolete() {
    run(
        [folder = folder_, segments = std::exchange(obsolete_, {})] {
            for (const auto& segment : segments) {
                folder.value().remove(segment);
            }
        },
        [] {});
}

void History::save() {
    const auto [segment, text] = next_segment();
    run([folder = folder_, segment = segment, text = text] { folder.value().write(segment, text); },
        [this, segment = segment, text = text] {
            note_saved(segment, text);
            if (!disk_health_.problem().empty()) {
                disk_health_.recover("it is saved again", Time::clock::now());
            }
        });
}

std::pair<Segment, std::string> History::next_segment() const {
    const auto first = unsaved_.front().seq;
    const bool extends = !last_text_.empty() && !segments_.empty() && segments_.back().last + 1 == first &&
                         last_text_.size() + unsaved_.front().line_size() <= segment_size();
    Segment segment{extends ? segments_.back().first : first, first - 1};
    auto text = extends ? last_text_ : std::string{history_format};
    for (const auto& record : unsaved_) {
        if (record.seq != segment.last + 1 ||
            (record.seq != first && text.size() + record.line_size() > segment_size())) {
            break;
        }
        record.append_line_to(text);
        ++segment.last;
    }
    segment.size = text.size();
    return {segment, std::move(text)};
}

void History::note_saved(const Segment& segment, std::string text) {
    if (!segments_.empty() && segments_.back().first == segment.first) {
        obsolete_.push_back(segments_.back());
        segments_.pop_back();
    }
    if (segments_.empty()) {
        loaded_ = parse_records(text);
    }
    segments_.push_back(segment);
    last_text_ = text.size() < largest_extended_segment ? std::move(text) : std::string{};
    while (!unsaved_.empty() && unsaved_.front().seq <= segment.last) {
        drop_oldest_unsaved();
    }
    forget_done();
}

void History::load_oldest() {
    const auto segment = segments_.front();
    const auto records = std::make_shared<std::deque<Record>>();
    const bool gives_up = ++tries_to_load_ > most_tries_to_load;
    run(
        [folder = folder_, segment, records, gives_up] {
            if (!gives_up) {
                *records = folder.value().read(segment);
            }
        },
        [this, segment, records] {
            tries_to_load_ = 0;
            if (segments_.empty() || segments_.front().first != segment.first) {
                return;
            }
            std::erase_if(*records, [&](const Record& record) { return record.seq <= sequence_.done; });
            drop(undone_in(segment) - records->size(), fmt::format("the file {} is damaged", segment.name()));
            loaded_ = std::move(*records);
            forget_done();
            if (notify_) {
                notify_();
            }
        });
}

Time History::save_due() const {
    if (unsaved_.empty()) {
        return never;
    }
    return unsaved_bytes_ >= largest_segment ? Time{} : unsaved_since_.front() + save_interval_;
}

// The size limit drops a whole segment, which should be a small part of all.
std::uint64_t History::segment_size() const {
    return std::clamp(size_limit_ / 16 / Segment::block * Segment::block, Segment::block, largest_segment);
}

std::uint64_t History::room_on_disk() const {
    return std::accumulate(segments_.begin(), segments_.end(), std::uint64_t{0},
                           [](std::uint64_t sum, const Segment& segment) { return sum + segment.room(); });
}

std::uint64_t History::undone_in(const Segment& segment) const {
    return segment.last - std::clamp(sequence_.done, segment.first - 1, segment.last);
}

std::uint64_t History::records() const {
    return std::accumulate(segments_.begin(), segments_.end(), std::uint64_t{unsaved_.size()},
                           [this](std::uint64_t sum, const Segment& segment) { return sum + undone_in(segment); });
}

std::optional<Duration> History::age_of_oldest() const {
    const auto* const oldest = after(0);
    if (oldest == nullptr) {
        return std::nullopt;
    }
    return std::chrono::milliseconds{std::max<std::int64_t>(unix_ms_now() - oldest->unix_ms, 0)};
}

const std::string& History::problem() const {
    return disk_health_.problem().empty() ? journal_health_.problem() : disk_health_.problem();
}

} // namespace fbsgw::mqtt
