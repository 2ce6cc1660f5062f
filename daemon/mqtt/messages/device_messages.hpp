// With `format: json`: one message for each device and pass, with all its values. Without the history, a device waits
// in the queue at most once, with its newest message. With it, every message goes through the history, and so in order.
#pragma once

#include "config/mqtt.hpp"
#include "device/changes/per_tag.hpp"
#include "mqtt/history/history.hpp"
#include "mqtt/messages/sent_value.hpp"
#include "mqtt/topics.hpp"

#include <deque>

namespace fbsgw::mqtt {

class DeviceMessages {
public:
    // `settings` must outlive this. `on_waiting` asks for an update(), from within the CPU.
    DeviceMessages(const config::Mqtt& settings, device::Devices& devices, History& history,
                   std::function<void()> on_waiting);

    // Takes the passes, and what the two intervals make due. Returns when to come again.
    Time update(Time now);
    // Before the end, so that the history has all passes.
    void read() { changes_->read(); }
    // The last message of each device, with its own time.
    void send_all_again();

    // Null if there is none. It lasts until the next call.
    const Message* next();

private:
    struct OfTag {
        SentValue latest;
        SentValue noticed; // of the gateway's own tags: what has last been worth a message
    };
    struct Pass {
        Time time;
        std::string values; // the inside of a JSON object
    };
    struct OfDevice {
        std::optional<Pass> held{}; // for `min_interval`
        std::optional<Pass> last{};
        std::int64_t unix_ms = 0; // of the last
        std::uint64_t seq = 0;    // of its record in the history
        Time sent_at{};
        bool is_queued = false;
    };
    using Entry = std::pair<const std::string, OfDevice>;

    void follow_reload();
    void take_change(const device::TagChange& change);
    void take_pass(const device::PassEnd& end);
    [[nodiscard]] std::string values_of(const device::Device& device);
    void follow_intervals(Time now);
    [[nodiscard]] Time next_due(const OfDevice& one) const;
    void publish(Entry& entry, Pass pass, Time now);
    void queue(Entry& entry);

    const config::Mqtt& settings_;
    const device::Devices& devices_;
    History& history_;

    device::PerTag<OfTag> tags_{devices_};
    std::map<std::string, OfDevice, std::less<>> by_name_;
    bool has_own_news_ = false;
    std::map<std::string, Time> early_passes_; // they have come before the state of all tags
    Time next_due_ = never;

    std::deque<Entry*> queued_;
    Message message_{.topic = {}, .payload = {}, .is_retained = true};

    std::unique_ptr<device::ChangeReader> changes_;
};

} // namespace fbsgw::mqtt
