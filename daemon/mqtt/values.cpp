#include "mqtt/values.hpp"

#include "io/json.hpp"

namespace fbsgw::mqtt {
namespace {

constexpr std::string_view no_value = "null";
// Of reloads while the broker is away.
constexpr std::size_t most_withdrawn = 100'000;
constexpr std::size_t longest_withdrawn = 1024;

std::string json_of(const device::Reading& reading) {
    if (reading.quality != device::Quality::good || !reading.value) {
        return std::string{no_value};
    }
    return reading.value->text ? io::json_string(*reading.value->text) : reading.value->to_string();
}

} // namespace

Values::Values(const config::Mqtt& settings, device::Devices& devices, OnChange on_change)
    : settings_{settings}, devices_{devices}, on_change_{std::move(on_change)} {}

Time Values::update(Time now) {
    follow_reload();
    devices_.take_changes(changes_);
    for (const auto* const tag : changes_.tags) {
        note_change(state_of(*tag), now);
    }
    for (const auto* const device : changes_.devices) {
        queue(*device);
    }
    for (; !held_.empty() && held_.top().first <= now; held_.pop()) {
        held_.top().second->is_held = false;
        note_change(*held_.top().second, now);
    }
    repeat_unchanged(now);
    return std::min(next_repeat_, held_.empty() ? never : held_.top().first);
}

// What stays keeps its state, and so is not published again. The feed names every tag after a reload.
void Values::follow_reload() {
    if (std::exchange(generation_, devices_.generation()) == devices_.generation()) {
        return;
    }
    std::unordered_map<std::string, TagState> earlier;
    for (const auto& [pointer, device] : std::exchange(by_device_, {})) {
        if (devices_.find_device(device.name) == nullptr) {
            withdrawn_.push_back(topics_.status(device.name));
        }
        for (auto& state : device.tags) {
            earlier.emplace(topics_.of_tag("value", device.name, state.name), state);
        }
    }
    std::size_t count = 0;
    for (const auto* const device : devices_.all()) {
        count += device->tags().size();
    }
    tags_.clear();
    tags_.reserve(count);
    held_ = {};
    queued_tags_.clear();
    queued_devices_.clear();
    for (const auto* const device : devices_.all()) {
        for (const auto& tag : device->tags()) {
            const auto same = earlier.extract(topics_.of_tag("value", device->name(), tag.setup().name));
            auto& state = tags_.emplace_back(same ? same.mapped() : TagState{&tag, tag.setup().name});
            state.tag = &tag;
            state.is_held = false;
            if (state.is_queued) {
                queued_tags_.push_back(&state);
            }
        }
        by_device_.emplace(device, DeviceState{device->name(), std::span{tags_}.last(device->tags().size())});
    }
    for (const auto& [topic, state] : earlier) {
        withdrawn_.push_back(topic);
    }
    while (withdrawn_.size() > most_withdrawn) {
        withdrawn_.pop_front();
    }
}

std::deque<std::string> Values::take_withdrawn() {
    follow_reload();
    return std::exchange(withdrawn_, {});
}

Values::TagState& Values::state_of(const device::Tag& tag) {
    return by_device_.at(&tag.device()).tags[static_cast<std::size_t>(&tag - tag.device().tags().data())];
}

// The loss of a value does not wait.
void Values::note_change(TagState& state, Time now) {
    const auto due = state.changed_at + settings_.min_interval;
    if (due <= now || state.tag->quality() != device::Quality::good) {
        publish(state, now);
    } else if (!std::exchange(state.is_held, true)) {
        held_.emplace(due, &state);
    }
}

// Only if the value differs from the last.
void Values::publish(TagState& state, Time now) {
    const auto reading = state.tag->reading(now);
    auto json = json_of(reading);
    if (state.json.empty() && json == no_value) {
        if (!state.was_in_doubt && (reading.quality != device::Quality::unknown || reading.fault)) {
            doubt(state);
        }
        return;
    }
    if (json == state.json) {
        return;
    }
    state.json = std::move(json);
    state.changed_at = now;
    state.tag->note_published();
    on_change_(*state.tag, state.json);
    queue(state, now);
}

void Values::doubt(TagState& state) {
    state.was_in_doubt = true;
    if (settings_.retains) {
        in_doubt_.push_back(topics_.of_tag("value", state.tag->device().name(), state.name));
    }
}

// A tag goes a little early with others, so that the list is walked at most ten times in an interval.
void Values::repeat_unchanged(Time now) {
    const auto interval = settings_.max_interval;
    if (now < next_repeat_ || interval == Duration{}) {
        next_repeat_ = interval == Duration{} ? never : next_repeat_;
        return;
    }
    next_repeat_ = now + interval;
    for (auto& state : tags_) {
        if (state.queued_at + interval - interval / 10 <= now) {
            note_change(state, now);
            queue(state, now);
        }
        next_repeat_ = std::min(next_repeat_, state.queued_at + interval);
    }
}

void Values::send_all_again(Time now) {
    follow_reload();
    in_doubt_.clear();
    for (auto& state : tags_) {
        queue(state, now);
        if (state.was_in_doubt && state.json.empty()) {
            doubt(state);
        }
    }
    for (const auto* const device : devices_.all()) {
        queue(*device);
    }
}

void Values::queue(TagState& state, Time now) {
    state.queued_at = now;
    if (!state.json.empty() && !std::exchange(state.is_queued, true)) {
        queued_tags_.push_back(&state);
    }
}

void Values::queue(const device::Device& device) {
    if (device.health().state != device::Health::State::unknown &&
        std::ranges::find(queued_devices_, &device) == queued_devices_.end()) {
        queued_devices_.push_back(&device);
    }
}

void Values::look_for_leftovers() {
    if (settings_.retains) {
        in_doubt_.push_back(topics_.status("+"));
        in_doubt_.push_back(topics_.of_tag("value", "+", "+"));
    }
}

std::optional<std::string> Values::next_in_doubt() {
    if (in_doubt_.empty()) {
        return std::nullopt;
    }
    auto topic = std::move(in_doubt_.front());
    in_doubt_.pop_front();
    return topic;
}

void Values::review(const Message& retained, Time now) {
    follow_reload();
    const auto& topic = retained.topic;
    if (const auto start = topics_.status(""); topic.starts_with(start)) {
        if (devices_.find_device(std::string_view{topic}.substr(start.size())) == nullptr) {
            withdraw_leftover(retained);
        }
        return;
    }
    const auto start = topics_.prefix + "/value/";
    if (!topic.starts_with(start)) {
        return;
    }
    auto name = topic.substr(start.size());
    std::ranges::replace(name, '/', '.');
    const auto* const tag = devices_.find(name);
    if (tag == nullptr) {
        withdraw_leftover(retained);
    } else if (auto& state = state_of(*tag); state.was_in_doubt && state.json.empty() && retained.payload != no_value) {
        state.json = no_value;
        queue(state, now);
    }
}

void Values::withdraw_leftover(const Message& message) {
    if (message.is_retained && message.topic.size() <= longest_withdrawn && withdrawn_.size() < most_withdrawn) {
        withdrawn_.push_back(message.topic);
    }
}

const Message* Values::next() {
    follow_reload();
    if (!withdrawn_.empty()) {
        message_.topic = std::move(withdrawn_.front());
        message_.payload.clear();
        withdrawn_.pop_front();
    } else if (!queued_devices_.empty()) {
        const auto& device = *queued_devices_.front();
        queued_devices_.pop_front();
        message_.topic = topics_.status(device.name());
        message_.payload = device.health().state == device::Health::State::online ? online : offline;
    } else if (!queued_tags_.empty()) {
        auto& state = *queued_tags_.front();
        queued_tags_.pop_front();
        state.is_queued = false;
        topics_.assign_of_tag(message_.topic, "value", state.tag->device().name(), state.name);
        message_.payload = state.json;
    } else {
        return nullptr;
    }
    return &message_;
}

} // namespace fbsgw::mqtt
