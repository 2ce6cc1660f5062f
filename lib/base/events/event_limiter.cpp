#include "base/events/event_limiter.hpp"

#include "base/doubling_pause.hpp"

#include <fmt/core.h>

#include <utility>

namespace fbsgw {
namespace {

constexpr Duration quiet_before_summary = 1500ms;
constexpr Duration quiet_that_ends_chatter = 30s;
constexpr Duration quiet_before_forgetting = 1h;
constexpr DoublingPause summary_period{1min, 16min};

// Further ones are counted together. So a client that writes all over the memory crowds nobody else out.
constexpr unsigned most_subjects_of_a_sender = 500;
constexpr std::size_t most_subjects_of_a_kind = 4000;

constexpr unsigned most_summaries_at_a_time = 64;

// How much of a kind's burst may be used up, in the time that it takes to come back. The rest is kept for subjects that
// have been quiet for longer.
constexpr Duration share_of_busy_subjects = 1000 * 10s;
constexpr Duration share_of_recent_subjects = 1500 * 10s;

// A cause is rare until it has come more often than this, without such a pause.
constexpr unsigned most_repeats_of_rare_cause = 3;
constexpr Duration quiet_of_a_cause = 1min;
constexpr std::size_t most_recent_causes = 16;

// What follows the first colon that is not in a comment's brackets.
std::string_view cause_in(std::string_view text) {
    if (text.find(':') == std::string_view::npos) {
        return {};
    }
    int depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '(') {
            ++depth;
        } else if (text[i] == ')') {
            --depth;
        } else if (text[i] == ':' && depth <= 0) {
            return text.substr(i);
        }
    }
    return {};
}

} // namespace

void EventLimiter::add(Event event) {
    auto& subject = kinds_[event.kind].subject_of(event);
    if (passes(subject, event)) {
        release(subject, event.time);
        pass_(event);
        event.text = std::string{};
    } else if (subject.held++ == 0) {
        ++subject.summaries;
        subject.held_since = event.time;
        subject.place = holding_.insert(holding_.end(), &subject);
    }
    subject.last = std::move(event);
}

EventLimiter::Subject& EventLimiter::Kind::subject_of(const Event& event) {
    if (const auto found = subjects.find(event.subject); found != subjects.end()) {
        return found->second;
    }
    if (event.time >= next_sweep) {
        forget_quiet_subjects(event.time);
    }
    auto name = event.subject;
    if (subjects.size() >= most_subjects_of_a_kind) {
        name = "*";
    } else if (!event.by.empty() && subjects_by[event.by] >= most_subjects_of_a_sender) {
        name = "* " + event.by;
    }
    const auto [place, is_new] = subjects.try_emplace(std::move(name));
    auto& subject = place->second;
    if (is_new) {
        subject.kind = this;
        subject.first_by = event.by;
        subject.last.time = event.time - quiet_before_forgetting;
        ++subjects_by[event.by];
    }
    return subject;
}

void EventLimiter::Kind::forget_quiet_subjects(Time now) {
    next_sweep = now + quiet_before_forgetting / 6;
    std::erase_if(subjects, [now](const auto& one) {
        return one.second.held == 0 && now - one.second.last.time >= quiet_before_forgetting;
    });
    subjects_by.clear();
    for (const auto& [name, subject] : subjects) {
        ++subjects_by[subject.first_by];
    }
}

bool EventLimiter::Kind::admits(Time now, Duration quiet) {
    const auto used = at_once.next_burst() - now;
    if ((quiet < quiet_that_ends_chatter && used >= share_of_busy_subjects) ||
        (quiet < quiet_before_forgetting && used >= share_of_recent_subjects)) {
        return false;
    }
    return at_once.admits(now);
}

bool EventLimiter::Subject::has_rare_cause(const Event& event) {
    const auto words = cause_in(event.text);
    if (words.empty()) {
        return false;
    }
    Cause cause{std::hash<std::string_view>{}(words), event.time, 1};
    if (const auto found = std::ranges::find(causes, cause.hash, &Cause::hash); found != causes.end()) {
        if (event.time - found->last < quiet_of_a_cause) {
            cause.count = std::min(found->count, most_repeats_of_rare_cause) + 1;
        }
        causes.erase(found);
    } else if (causes.size() == most_recent_causes) {
        causes.erase(causes.begin());
    }
    causes.push_back(cause);
    return cause.count <= most_repeats_of_rare_cause;
}

bool EventLimiter::passes(Subject& subject, const Event& event) {
    const auto now = event.time;
    const auto quiet = now - subject.last.time;
    if (quiet >= quiet_that_ends_chatter) {
        subject.summaries = 0;
    }
    const bool chatters = subject.summaries != 0 || !subject.at_once.admits(now);
    const bool is_rare = subject.has_rare_cause(event);
    if (chatters && !(event.by != subject.last.by && subject.out_of_turn.admits(now)) &&
        !(is_rare && subject.rare_causes.admits(now))) {
        return false;
    }
    // What is held must go first, and counts too.
    return subject.kind->admits(now, quiet) && (subject.held == 0 || subject.kind->admits(now, quiet));
}

bool EventLimiter::is_due(Subject& subject, Time now) {
    if (now < subject.kind->summaries.next_event()) {
        return false;
    }
    const auto quiet = now - subject.last.time;
    const bool wants_turn = now >= subject.held_since + summary_period.after(subject.summaries) ||
                            quiet >= quiet_that_ends_chatter ||
                            (quiet >= quiet_before_summary && subject.out_of_turn.admits(now));
    return wants_turn && subject.kind->summaries.admits(now);
}

void EventLimiter::release_due(Time now) {
    unsigned released = 0;
    for (auto next = holding_.begin(); next != holding_.end() && released < most_summaries_at_a_time;) {
        if (auto& subject = **next++; is_due(subject, now)) {
            release(subject, now);
            ++released;
        }
    }
}

void EventLimiter::release_all(Time now) {
    while (holds_any()) {
        release(*holding_.front(), now);
    }
}

void EventLimiter::for_each_held(const std::function<void(const Event&, unsigned, Time)>& visit) const {
    for (const auto* const subject : holding_) {
        visit(subject->last, subject->held, subject->held_since);
    }
}

void EventLimiter::sum_up(Event last, unsigned count, Time since, Time now) {
    auto& subject = kinds_[last.kind].subject_of(last);
    subject.last = std::move(last);
    subject.held = count;
    subject.held_since = since;
    subject.place = holding_.insert(holding_.end(), &subject);
    release(subject, now);
}

// A summary has the time at which it leaves, so that events stay in the order of their times.
void EventLimiter::release(Subject& subject, Time now) {
    const auto count = std::exchange(subject.held, 0);
    if (count == 0) {
        return;
    }
    holding_.erase(subject.place);
    const auto seconds = [](Duration length) { return std::chrono::duration<double>{length}.count(); };
    auto summary = subject.last;
    summary.text += fmt::format(" [{:.1f} s ago", seconds(now - summary.time));
    if (count > 1) {
        summary.text +=
            fmt::format(", the last of {} changes in {:.1f} s", count, seconds(summary.time - subject.held_since));
    }
    summary.text += ']';
    summary.time = now;
    pass_(summary);
}

} // namespace fbsgw
