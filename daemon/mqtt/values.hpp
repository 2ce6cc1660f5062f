// Which changes of the tags are published, and which of them the broker still lacks. A tag waits in the queue at most
// once, with its newest value, so a slow broker costs no memory.
#pragma once

#include "config/mqtt.hpp"
#include "device/devices.hpp"
#include "mqtt/topics.hpp"

#include <deque>
#include <queue>
#include <unordered_map>

namespace fbsgw::mqtt {

class Values {
public:
    // Hears each published change, whether or not there is a connection.
    using OnChange = std::function<void(const device::Tag& tag, std::string_view json)>;
    // `settings` must outlive this.
    Values(const config::Mqtt& settings, device::Devices& devices, OnChange on_change);

    // Takes the changes, and what the two intervals make due. Returns when to come again.
    Time update(Time now);
    // After a connect.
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
    struct TagState {
        const device::Tag* tag; // gone after a reload, unlike its name
        std::string name;
        std::string json{}; // as published; empty before its first good read
        Time changed_at = Time::min();
        Time queued_at{};
        bool is_queued = false;
        bool was_in_doubt = false;
        bool is_held = false; // a change waits for `min_interval`
    };
    struct DeviceState {
        std::string name;
        std::span<TagState> tags;
    };

    void follow_reload();
    TagState& state_of(const device::Tag& tag);
    void note_change(TagState& state, Time now);
    void publish(TagState& state, Time now);
    void doubt(TagState& state);
    void withdraw_leftover(const Message& message);
    void repeat_unchanged(Time now);
    void queue(TagState& state, Time now);
    void queue(const device::Device& device);

    const config::Mqtt& settings_;
    Topics topics_{settings_.prefix};
    device::Devices& devices_;
    OnChange on_change_;
    std::optional<std::uint64_t> generation_;
    device::Changes changes_;

    std::vector<TagState> tags_;
    std::unordered_map<const device::Device*, DeviceState> by_device_;
    using Held = std::pair<Time, TagState*>;
    std::priority_queue<Held, std::vector<Held>, std::greater<>> held_;
    Time next_repeat_{};

    std::deque<std::string> withdrawn_;
    std::deque<std::string> in_doubt_;
    std::deque<TagState*> queued_tags_;
    std::deque<const device::Device*> queued_devices_;
    Message message_{.topic = {}, .payload = {}, .is_retained = true};
};

} // namespace fbsgw::mqtt
