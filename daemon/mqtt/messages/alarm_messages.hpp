// The retained topics `alarm/NAME`. A slow broker gets only the newest state of each.
#pragma once

#include "device/alarms/alarms.hpp"
#include "mqtt/topics.hpp"

namespace fbsgw::mqtt {

class AlarmMessages {
public:
    // `on_waiting` is called when there is a next(), from within the CPU.
    AlarmMessages(const Topics& topics, device::Alarms& alarms, std::function<void()> on_waiting);
    ~AlarmMessages() { alarms_.watch({}); }
    AlarmMessages(const AlarmMessages&) = delete;
    AlarmMessages& operator=(const AlarmMessages&) = delete;

    // After a connect.
    void send_all_again();
    // What the broker has from an earlier run. The topic of an alarm that is gone is cleared.
    void review(const Message& retained);

    std::optional<Message> next();

private:
    void find_due();

    std::string topic_start_;
    device::Alarms& alarms_;
    std::map<std::string, std::uint64_t> sent_; // Alarm::change, for each topic that the broker may have
    std::optional<std::uint64_t> changes_seen_;
    std::vector<std::string> due_; // the next one is last
};

} // namespace fbsgw::mqtt
