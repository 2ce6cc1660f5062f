#include "mqtt/messages/device_messages.hpp"

#include "base/text.hpp"

namespace fbsgw::mqtt {

DeviceMessages::DeviceMessages(const config::Mqtt& settings, device::Devices& devices, History& history,
                               std::function<void()> on_waiting)
    : settings_{settings}, devices_{devices}, history_{history},
      changes_{devices.read_changes({.on_waiting = std::move(on_waiting),
                                     .on_tag = std::bind_front(&DeviceMessages::take_change, this),
                                     .on_pass = std::bind_front(&DeviceMessages::take_pass, this)})} {}

Time DeviceMessages::update(Time now) {
    follow_reload();
    if (changes_->read_some()) {
        return now;
    }
    for (const auto& [name, time] : std::exchange(early_passes_, {})) {
        if (const auto* const device = devices_.find_device(name)) {
            take_pass({device, time});
        }
    }
    if (now >= next_due_) {
        follow_intervals(now);
    }
    return next_due_;
}

void DeviceMessages::follow_reload() {
    if (!tags_.is_outdated()) {
        return;
    }
    const auto removed = tags_.follow_reload();
    for (const auto& name : removed.devices) {
        std::erase_if(queued_, [&](const Entry* entry) { return entry->first == name; });
        by_name_.erase(name);
    }
    has_own_news_ = has_own_news_ ||
                    std::ranges::any_of(removed.tags, [](const auto& tag) { return tag.first == device::own_name; });
}

void DeviceMessages::take_change(const device::TagChange& change) {
    follow_reload();
    auto& [latest, noticed] = tags_[*change.tag].state;
    const bool is_new = latest.take(change);
    if (!change.tag->device().setup().is_own_memory()) {
        return;
    }
    const bool is_news =
        change.tag->setup().deadband.is_zero() ? is_new : !noticed.hides(change) && noticed.take(change);
    has_own_news_ = has_own_news_ || is_news || (latest.json().empty() && change.was_tried);
}

void DeviceMessages::take_pass(const device::PassEnd& end) {
    follow_reload();
    const auto& device = *end.device;
    if (!changes_->has_whole_snapshot()) {
        early_passes_[device.name()] = end.time;
        return;
    }
    early_passes_.erase(device.name());
    const bool is_own = device.setup().is_own_memory();
    if (is_own && !std::exchange(has_own_news_, false)) {
        return;
    }
    auto& entry = *by_name_.try_emplace(device.name()).first;
    auto& one = entry.second;
    Pass pass{end.time, values_of(device)};
    const bool is_offline = device.health().state == device::DeviceHealth::State::offline;
    one.held.reset();
    // A reload repeats the last pass.
    if (one.last && one.last->values == pass.values && (one.last->time == pass.time || is_offline || is_own)) {
        return;
    }
    if (one.last && !is_offline && settings_.min_interval != Duration{} &&
        pass.time < one.sent_at + settings_.min_interval) {
        one.held = std::move(pass);
    } else {
        publish(entry, std::move(pass), end.time);
    }
    next_due_ = std::min(next_due_, next_due(one));
}

std::string DeviceMessages::values_of(const device::Device& device) {
    std::string values;
    for (const auto& [tag, name, state] : tags_.of(device)) {
        if (!tag->is_listed()) {
            continue;
        }
        const std::string_view json = state.latest.json();
        append(values, {values.empty() ? "\"" : ", \"", name, "\": ", json.empty() ? no_value : json});
    }
    return values;
}

void DeviceMessages::follow_intervals(Time now) {
    next_due_ = never;
    for (auto& entry : by_name_) {
        auto& [name, one] = entry;
        const bool is_due = next_due(one) <= now;
        if (is_due && one.held) {
            publish(entry, std::move(*one.held), now);
        } else if (is_due && one.last && name == device::own_name) {
            publish(entry, {now, one.last->values}, now); // its values are never old
        } else if (is_due) {
            one.sent_at = now;
            queue(entry);
        }
        next_due_ = std::min(next_due_, next_due(one));
    }
}

Time DeviceMessages::next_due(const OfDevice& one) const {
    if (one.held) {
        return one.sent_at + settings_.min_interval;
    }
    return one.last && settings_.max_interval != Duration{} ? one.sent_at + settings_.max_interval : never;
}

void DeviceMessages::publish(Entry& entry, Pass pass, Time now) {
    auto& [name, one] = entry;
    one.unix_ms = unix_ms_of(pass.time);
    one.sent_at = now;
    if (history_.is_on()) {
        one.seq = history_.add_pass(pass.time, one.unix_ms, name, pass.values);
    } else {
        queue(entry);
    }
    one.last = std::move(pass);
    one.held.reset();
}

void DeviceMessages::send_all_again() {
    follow_reload();
    for (auto& entry : by_name_) {
        if (entry.second.seq <= history_.done()) {
            queue(entry);
        }
    }
}

void DeviceMessages::queue(Entry& entry) {
    if (!std::exchange(entry.second.is_queued, true)) {
        queued_.push_back(&entry);
    }
}

const Message* DeviceMessages::next() {
    follow_reload();
    while (!queued_.empty()) {
        auto& [name, one] = *queued_.front();
        queued_.pop_front();
        one.is_queued = false;
        // While the history still has it, it must not overtake older ones.
        if (one.last && one.seq <= history_.done()) {
            message_.topic = Topics{settings_.prefix}.of_device(name);
            message_.payload = pass_json(one.unix_ms, one.last->values);
            return &message_;
        }
    }
    return nullptr;
}

} // namespace fbsgw::mqtt
