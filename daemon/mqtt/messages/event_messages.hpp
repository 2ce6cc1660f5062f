// The messages on `event`, which wait here until the broker takes them.
#pragma once

#include "base/events/event_log.hpp"
#include "mqtt/topics.hpp"

#include <deque>
#include <optional>

namespace fbsgw::mqtt {

class EventMessages {
public:
    EventMessages(const Topics& topics, EventLog& log);
    EventMessages(const EventMessages&) = delete;
    EventMessages& operator=(const EventMessages&) = delete;

    // `on_waiting` is called from within the CPU.
    void watch(std::function<void()> on_waiting) { on_waiting_ = std::move(on_waiting); }
    std::optional<Message> next();
    [[nodiscard]] bool empty() const { return waiting_.empty(); }

private:
    void take(const Event& event);

    std::string topic_;
    std::function<void()> on_waiting_ = [] {};
    std::deque<Event> waiting_;
    std::uint64_t dropped_ = 0; // the oldest ones, since the last message
    EventLog::Subscription subscription_;
};

} // namespace fbsgw::mqtt
