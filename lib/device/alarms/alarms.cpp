#include "device/alarms/alarms.hpp"

#include "base/pattern.hpp"
#include "base/text.hpp"
#include "device/alarms/conditions.hpp"
#include "device/alarms/plan.hpp"

namespace fbsgw::device {
namespace {

// The calendar and the clock relays change without a scan.
constexpr Duration look_at_special_memory = 500ms;

} // namespace

Alarms::Alarms(const RegisterFile& memory, Devices& devices, EventLog& events, const Time& now)
    : memory_{memory}, devices_{devices}, events_{events}, now_{now} {}

Alarms::~Alarms() = default;

void Alarms::resume(const AlarmStates& kept, std::function<std::int64_t(Time)> unix_ms_of,
                    std::function<void(const AlarmStates&)> keep) {
    unix_ms_of_ = std::move(unix_ms_of);
    keep_ = std::move(keep);
    for (auto& alarm : alarms_) {
        if (const auto found = kept.find(alarm.setup.name); found != kept.end()) {
            alarm.state = states_[alarm.setup.name] = found->second;
            alarm.change = ++changes_;
        }
    }
    are_states_kept_ = states_ == kept;
    pass_on_changes();
}

const Alarm* Alarms::find(std::string_view name) const {
    const auto found = by_name_.find(name);
    return found != by_name_.end() ? found->second : nullptr;
}

std::vector<const Alarm*> Alarms::matching(const std::string& pattern) const {
    constexpr std::size_t most_listed = 12;
    const NamePattern wanted{pattern};
    std::vector<const Alarm*> found;
    std::vector<std::string_view> names;
    for (const auto& alarm : alarms_) {
        names.emplace_back(alarm.setup.name);
        if (wanted.matches(alarm.setup.name)) {
            found.push_back(&alarm);
        }
    }
    if (names.empty()) {
        throw BadInput{"there are no alarms; add 'alarms' to the configuration"};
    }
    if (found.empty()) {
        throw BadInput{"no alarm matches {}; {}", in_quotes(pattern),
                       names.size() <= most_listed ? suggest(pattern, names) : "'fbsctl alarms' lists them"};
    }
    return found;
}

void Alarms::acknowledge(const std::string& pattern, std::string_view by) {
    for (const auto* const found : matching(pattern)) {
        if (auto& alarm = *by_name_.at(found->setup.name); !std::exchange(alarm.state.is_acknowledged, true)) {
            note(alarm, "is acknowledged", by);
        }
    }
    pass_on_changes();
}

void Alarms::use(std::shared_ptr<const AlarmPlan> plan, const process::Terminals& terminals,
                 const ElementSet& by_program) {
    conditions_.reset();
    if (plan != plan_) {
        plan_ = std::move(plan);
        replace_alarms();
    }
    if (plan_) {
        conditions_ = std::make_unique<AlarmConditions>(plan_->conditions, devices_, memory_, terminals, by_program);
    } else {
        next_scan_ = never;
    }
    pass_on_changes();
}

void Alarms::replace_alarms() {
    auto old = std::exchange(alarms_, {});
    auto removed = std::exchange(by_name_, {});
    if (plan_) {
        alarms_.reserve(plan_->alarms.size());
        for (const auto& setup : plan_->alarms) {
            const auto kept = removed.extract(setup.name);
            auto& alarm = alarms_.emplace_back(kept ? *kept.mapped() : Alarm{.setup = {}, .change = ++changes_});
            alarm.setup = setup;
            by_name_.emplace(setup.name, &alarm);
        }
    }
    for (const auto& [name, alarm] : removed) {
        if (alarm->state.is_active || !alarm->state.is_acknowledged) {
            note(*alarm, "is removed");
        }
        are_states_kept_ = states_.erase(name) == 0 && are_states_kept_;
        ++changes_;
    }
}

void Alarms::follow_conditions() {
    for (const auto condition : conditions_->update(now_)) {
        judge(*by_name_.at(plan_->conditions.formulas[condition].tag));
    }
    if (now_ >= next_due_) {
        next_due_ = never;
        for (auto& alarm : alarms_) {
            if (alarm.met_at != never) {
                judge(alarm);
            }
        }
    }
    next_scan_ = next_due_;
    if (conditions_->reads_special_memory()) {
        next_scan_ = std::min(next_scan_, next_multiple(now_, look_at_special_memory));
    }
    pass_on_changes();
}

// While `when` is not known, the delay runs on. Else a line that often fails would keep the alarm from ever coming.
void Alarms::judge(Alarm& alarm) {
    static const AlarmConditions::Result always{true};
    const auto& when = (*conditions_)[alarm.setup.when];
    const auto& until = alarm.setup.until ? (*conditions_)[*alarm.setup.until] : always;
    if (const auto& problem = when.is_met ? until.problem : when.problem; problem != alarm.problem) {
        alarm.problem = problem;
        alarm.change = ++changes_;
    }
    if (when.is_met == false) {
        alarm.met_at = never;
        if (alarm.state.is_active && until.is_met == true) {
            alarm.state = {false, alarm.state.is_acknowledged, unix_ms_of_(now_)};
            note(alarm, "has cleared");
        }
    } else if (when.is_met == true && !alarm.state.is_active) {
        alarm.met_at = std::min(alarm.met_at, now_);
        if (const auto due = alarm.met_at + alarm.setup.delay; due > now_) {
            next_due_ = std::min(next_due_, due);
            return;
        }
        alarm.met_at = never;
        alarm.state = {true, false, unix_ms_of_(now_)};
        note(alarm, "is raised");
    }
}

void Alarms::note(Alarm& alarm, std::string_view what, std::string_view by) {
    const auto& name = alarm.setup.name;
    const auto& text = alarm.setup.text;
    states_[name] = alarm.state;
    are_states_kept_ = false;
    alarm.change = ++changes_;
    if (events_.is_wanted()) {
        std::string words;
        if (text.empty()) {
            append(words, {"alarm ", name, " ", what});
        } else {
            append(words, {"alarm ", name, " (", text, ") ", what});
        }
        events_.add("alarm", name, std::move(words), std::string{by});
    }
}

void Alarms::pass_on_changes() {
    if (!std::exchange(are_states_kept_, true) && keep_) {
        keep_(states_);
    }
    if (std::exchange(changes_notified_, changes_) != changes_ && notify_) {
        notify_();
    }
}

} // namespace fbsgw::device
