#include "mqtt/messages/values.hpp"

namespace fbsgw::mqtt {
namespace {

// Of reloads while the broker is away.
constexpr std::size_t most_withdrawn = 100'000;
constexpr std::size_t longest_withdrawn = 1024;

} // namespace

Values::Values(const config::Mqtt& settings, device::Devices& devices, std::function<void()> on_waiting)
    : settings_{settings}, devices_{devices}, on_waiting_{std::move(on_waiting)},
      changes_{devices.read_changes(
          {on_waiting_, std::bind_front(&Values::take, this), [this](const device::DeviceChange& change) {
               follow_reload();
               queue(*change.device);
           }})} {}

Time Values::update(Time now) {
    now_ = now;
    follow_reload();
    const bool has_more_changes = changes_->read_some();
    release_held();
    if (settings_.max_interval == Duration{} || !has_value_topics()) {
        next_repeat_ = never;
    }
    if (now >= next_repeat_ && repeating_.is_done()) {
        repeating_ = repeat_unchanged();
    }
    const bool has_more_to_repeat = repeating_.step();
    const bool has_more_to_queue = queueing_all_.step();
    if (has_more_changes || has_more_to_repeat || has_more_to_queue) {
        return now;
    }
    return std::min(next_repeat_, held_.empty() ? never : held_.top().first);
}

void Values::release_held() {
    for (std::size_t i = 0; i < StepCounter::items_in_step && !held_.empty() && held_.top().first <= now_; ++i) {
        auto& slot = *held_.top().second;
        held_.pop();
        slot.state.is_held = false;
        publish_or_hold(slot, snapshot_of(*slot.tag, now_));
    }
}

// What stays keeps its state, and so is not published again. The snapshot that follows brings back what was held.
void Values::follow_reload() {
    if (!tags_.is_outdated()) {
        return;
    }
    const auto removed = tags_.follow_reload();
    if (!repeating_.is_done()) {
        repeating_ = repeat_unchanged();
    }
    if (!queueing_all_.is_done()) {
        queueing_all_ = queue_all();
    }
    held_ = {};
    queued_tags_.clear();
    queued_devices_.clear();
    for (auto& slot : tags_.all()) {
        slot.state.is_held = false;
        if (slot.state.is_queued) {
            queued_tags_.push_back(&slot);
        }
    }
    for (const auto& device : removed.devices) {
        withdrawn_.push_back(topics_.status(device));
        if (!has_value_topics()) {
            withdrawn_.push_back(topics_.of_device(device));
        }
    }
    for (const auto& [device, tag] : removed.tags) {
        if (has_value_topics()) {
            withdrawn_.push_back(topics_.of_tag("value", device, tag));
        }
    }
    while (withdrawn_.size() > most_withdrawn) {
        withdrawn_.pop_front();
    }
}

std::deque<std::string> Values::take_withdrawn() {
    follow_reload();
    return std::exchange(withdrawn_, {});
}

void Values::take(const device::TagChange& change) {
    follow_reload();
    if (auto& slot = tags_[*change.tag]; has_value_topics() && !slot.state.value.hides(change)) {
        publish_or_hold(slot, change);
    }
}

// The loss of a value does not wait.
void Values::publish_or_hold(Slot& slot, const device::TagChange& change) {
    const auto due = slot.state.changed_at + settings_.min_interval;
    if (due <= change.time || settings_.min_interval == Duration{} || change.quality != device::Quality::good) {
        publish(slot, change);
    } else if (!std::exchange(slot.state.is_held, true)) {
        held_.emplace(due, &slot);
    }
}

void Values::publish(Slot& slot, const device::TagChange& change) {
    auto& state = slot.state;
    if (state.value.take(change)) {
        state.changed_at = change.time;
        queue(slot, change.time);
    } else if (state.value.json().empty() && change.was_tried && !state.was_in_doubt && slot.tag->is_listed()) {
        doubt(slot);
    }
}

void Values::doubt(Slot& slot) {
    slot.state.was_in_doubt = true;
    if (settings_.retains) {
        in_doubt_.push_back(topics_.of_tag("value", slot.tag->device().name(), slot.name));
    }
}

// A tag goes a little early with others, so that the list is walked at most ten times in an interval.
Resumable Values::repeat_unchanged() {
    const auto interval = settings_.max_interval;
    next_repeat_ = now_ + interval;
    StepCounter counter;
    for (auto& slot : tags_.all()) {
        if (slot.state.queued_at + interval - interval / 10 <= now_) {
            publish_or_hold(slot, snapshot_of(*slot.tag, now_));
            queue(slot, now_);
        }
        next_repeat_ = std::min(next_repeat_, slot.state.queued_at + interval);
        if (counter.is_step_full()) {
            co_yield end_of_step;
        }
    }
}

void Values::send_all_again(Time now) {
    now_ = now;
    follow_reload();
    in_doubt_.clear();
    queueing_all_ = queue_all();
    if (queueing_all_.step()) {
        on_waiting_();
    }
}

Resumable Values::queue_all() {
    for (const auto* const device : devices_.all()) {
        queue(*device);
    }
    StepCounter counter;
    for (auto& slot : tags_.all()) {
        queue(slot, now_);
        if (slot.state.was_in_doubt && slot.state.value.json().empty()) {
            doubt(slot);
        }
        if (counter.is_step_full()) {
            co_yield end_of_step;
        }
    }
}

void Values::queue(Slot& slot, Time now) {
    slot.state.queued_at = now;
    if (!slot.state.value.json().empty() && !std::exchange(slot.state.is_queued, true)) {
        queued_tags_.push_back(&slot);
    }
}

void Values::queue(const device::Device& device) {
    if (device.health().state != device::DeviceHealth::State::unknown &&
        std::ranges::find(queued_devices_, &device) == queued_devices_.end()) {
        queued_devices_.push_back(&device);
    }
}

void Values::look_for_leftovers() {
    if (settings_.retains) {
        in_doubt_.push_back(topics_.status("+"));
        in_doubt_.push_back(topics_.of_tag("value", "+", "+"));
        in_doubt_.push_back(topics_.of_device("+"));
        in_doubt_.push_back(topics_.of_alarm("+"));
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
    if (const auto start = topics_.of_device(""); topic.starts_with(start)) {
        const auto* const device = devices_.find_device(std::string_view{topic}.substr(start.size()));
        if (has_value_topics() || device == nullptr || device->tags().empty()) {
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
    if (tag == nullptr || !has_value_topics()) {
        withdraw_leftover(retained);
        return;
    }
    auto& slot = tags_[*tag];
    if ((slot.state.was_in_doubt || !tag->is_listed()) && slot.state.value.json().empty() &&
        retained.payload != no_value) {
        slot.state.value.take_no_value();
        queue(slot, now);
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
        message_.payload = device.health().state == device::DeviceHealth::State::online ? online : offline;
    } else if (!queued_tags_.empty()) {
        auto& [tag, name, state] = *queued_tags_.front();
        queued_tags_.pop_front();
        state.is_queued = false;
        topics_.assign_of_tag(message_.topic, "value", tag->device().name(), name);
        message_.payload = state.value.json();
    } else {
        return nullptr;
    }
    return &message_;
}

} // namespace fbsgw::mqtt
