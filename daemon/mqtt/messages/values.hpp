// Which changes of the tags are published, and which of them the broker still lacks. A tag waits in the queue at most
// once, with its newest value, so a slow broker costs no memory. With `format: json`, this gives only the devices'
// states.
#pragma once

#include "config/mqtt.hpp"
#include "device/changes/per_tag.hpp"
#include "mqtt/messages/sent_value.hpp"
#include "mqtt/topics.hpp"

#include <deque>
#include <queue>

namespace fbsgw::mqtt {

class Values {
public:
    // `settings` must outlive this. `on_waiting` asks for an update(), from within the CPU.
    Values(const config::Mqtt& settings, device::Devices& devices, std::function<void()> on_waiting);

    // Takes the changes, and what the two intervals make due. Of each walk over all tags it takes one step. Returns
    // when to come again.
    Time update(Time now);
    // After a connect. The next update() goes on with it.
    void send_all_again(Time now);

    // The topics of what a reload has removed, which are still to be cleared.
    std::deque<std::string> take_withdrawn();
    void withdraw(std::deque<std::string> topics) { withdrawn_ = std::move(topics); }

    // Null if there is none. It lasts until the next call.
    const Message* next();

    // The broker may still have messages of an earlier run. Those of devices and tags that are gone are cleared. A tag
    // that fails from its first read gets no `null`, unless the broker has a value for it. These give the filters to
    // ask for, and take the answers.
    void look_for_leftovers();
    std::optional<std::string> next_in_doubt();
    void review(const Message& retained, Time now);

private:
    struct Published {
        SentValue value;
        Time changed_at = Time::min();
        Time queued_at{};
        bool is_queued = false;
        bool was_in_doubt = false;
        bool is_held = false; // a change waits for `min_interval`
    };
    using Slot = device::PerTag<Published>::Slot;

    [[nodiscard]] bool has_value_topics() const { return settings_.format == config::Mqtt::Format::values; }
    void follow_reload();
    void take(const device::TagChange& change);
    void publish_or_hold(Slot& slot, const device::TagChange& change);
    void publish(Slot& slot, const device::TagChange& change);
    void doubt(Slot& slot);
    void withdraw_leftover(const Message& message);
    void release_held();
    Resumable repeat_unchanged();
    Resumable queue_all();
    void queue(Slot& slot, Time now);
    void queue(const device::Device& device);

    const config::Mqtt& settings_;
    Topics topics_{settings_.prefix};
    const device::Devices& devices_;
    std::function<void()> on_waiting_;

    device::PerTag<Published> tags_{devices_};
    using Held = std::pair<Time, Slot*>;
    std::priority_queue<Held, std::vector<Held>, std::greater<>> held_;
    Time now_{}; // of the last update
    Time next_repeat_{};
    Resumable repeating_;
    Resumable queueing_all_;

    std::deque<std::string> withdrawn_;
    std::deque<std::string> in_doubt_;
    std::deque<Slot*> queued_tags_;
    std::deque<const device::Device*> queued_devices_;
    Message message_{.topic = {}, .payload = {}, .is_retained = true};

    std::unique_ptr<device::ChangeReader> changes_;
};

} // namespace fbsgw::mqtt
