#include "mqtt/messages/alarm_messages.hpp"

#include "io/json.hpp"

namespace fbsgw::mqtt {
namespace {

constexpr std::size_t most_alarm_topics = 10'000;
constexpr std::size_t longest_alarm_topic = 1024;

std::string alarm_payload(const device::Alarm& alarm) {
    const auto& [is_active, is_acknowledged, since] = alarm.state;
    return fmt::format(R"({{"active": {}, "acknowledged": {}, "since": {}{}}})", is_active, is_acknowledged,
                       since ? fmt::format("{}.{:03}", *since / 1000, *since % 1000) : "null",
                       alarm.problem.empty() ? "" : R"(, "problem": )" + io::json_string(alarm.problem));
}

} // namespace

AlarmMessages::AlarmMessages(const Topics& topics, device::Alarms& alarms, std::function<void()> on_waiting)
    : topic_start_{topics.of_alarm("")}, alarms_{alarms} {
    alarms_.watch(std::move(on_waiting));
}

void AlarmMessages::send_all_again() {
    for (auto& [name, change] : sent_) {
        change = 0;
    }
    changes_seen_.reset();
}

void AlarmMessages::review(const Message& retained) {
    const auto& topic = retained.topic;
    if (retained.is_retained && topic.starts_with(topic_start_) && topic.size() <= longest_alarm_topic &&
        sent_.size() < most_alarm_topics && sent_.try_emplace(topic.substr(topic_start_.size())).second) {
        changes_seen_.reset();
    }
}

void AlarmMessages::find_due() {
    for (const auto& [name, change] : sent_) {
        if (alarms_.find(name) == nullptr) {
            due_.push_back(name);
        }
    }
    for (const auto& alarm : alarms_.all()) {
        if (sent_[alarm.setup.name] != alarm.change) {
            due_.push_back(alarm.setup.name);
        }
    }
    std::ranges::reverse(due_);
}

std::optional<Message> AlarmMessages::next() {
    if (due_.empty() && std::exchange(changes_seen_, alarms_.changes()) != alarms_.changes()) {
        find_due();
    }
    if (due_.empty()) {
        return std::nullopt;
    }
    const auto name = std::move(due_.back());
    due_.pop_back();
    Message message{topic_start_ + name, {}, true};
    if (const auto* const alarm = alarms_.find(name)) {
        sent_[name] = alarm->change;
        message.payload = alarm_payload(*alarm);
    } else {
        sent_.erase(name);
    }
    return message;
}

} // namespace fbsgw::mqtt
