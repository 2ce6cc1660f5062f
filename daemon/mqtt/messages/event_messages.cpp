#include "mqtt/messages/event_messages.hpp"

#include "io/json.hpp"
#include "mqtt/history/history.hpp"

namespace fbsgw::mqtt {
namespace {

constexpr std::size_t most_waiting_events = 1000;

std::string event_json(const Event& event) {
    const auto unix_ms = unix_ms_of(event.time);
    return fmt::format(R"({{"time": {}.{:03}, "kind": {}, "subject": {}, "text": {}, "by": {}}})", unix_ms / 1000,
                       unix_ms % 1000, io::json_string(event.kind), io::json_string(event.subject),
                       io::json_string(event.text), event.by.empty() ? "null" : io::json_string(event.by));
}

} // namespace

EventMessages::EventMessages(const Topics& topics, EventLog& log)
    : topic_{topics.event()}, subscription_{log.subscribe([this](const Event& event) { take(event); })} {}

void EventMessages::take(const Event& event) {
    if (waiting_.size() == most_waiting_events) {
        waiting_.pop_front();
        ++dropped_;
    }
    waiting_.push_back(event);
    on_waiting_();
}

std::optional<Message> EventMessages::next() {
    if (waiting_.empty()) {
        return std::nullopt;
    }
    if (dropped_ != 0) {
        const auto text = fmt::format("{} older events could not be published", std::exchange(dropped_, 0));
        return Message{topic_, event_json({waiting_.front().time, "daemon", "mqtt", text})};
    }
    Message message{topic_, event_json(waiting_.front())};
    waiting_.pop_front();
    return message;
}

} // namespace fbsgw::mqtt
