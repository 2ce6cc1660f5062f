#include "device/changes/change_stream.hpp"

#include "device/device.hpp"

namespace fbsgw::device {
namespace {

// One reply brings at most 2000 changes, and seldom more than 125.
constexpr std::size_t most_queued_changes = 2048;

TagChange change_of(const Tag& tag, Time now) {
    const auto [quality, raw] = tag.last_stored();
    return {&tag, now, quality, tag.was_tried(), quality == Quality::good ? raw : ConstWords{}};
}

} // namespace

TagChange snapshot_of(const Tag& tag, Time now) {
    auto change = change_of(tag, now);
    change.is_snapshot = true;
    return change;
}

ChangeReader::ChangeReader(ChangeStream& stream, ChangeHandlers handlers)
    : stream_{stream}, handlers_{std::move(handlers)} {
    stream_.readers_.push_back(this);
    owe_snapshot();
}

ChangeReader::~ChangeReader() {
    std::erase(stream_.readers_, this);
}

void ChangeReader::read() {
    read_queue();
    snapshot_.finish();
}

// The queue goes first, as its changes are older than what the snapshot finds.
bool ChangeReader::read_some() {
    read_queue();
    return snapshot_.step();
}

void ChangeReader::read_queue() {
    ConstWords values = values_;
    for (auto& entry : queue_) {
        if (auto* const change = std::get_if<TagChange>(&entry)) {
            change->raw = values.first(change->raw.size());
            values = values.subspan(change->raw.size());
            handlers_.on_tag(*change);
        } else if (const auto* const end = std::get_if<PassEnd>(&entry)) {
            handlers_.on_pass(*end);
        } else {
            handlers_.on_device(std::get<DeviceChange>(entry));
        }
    }
    queue_.clear();
    values_.clear();
}

// No device goes away meanwhile, since hand_over_all() finishes it.
Resumable ChangeReader::read_snapshot() const {
    StepCounter counter;
    for (const auto* const device : stream_.devices_) {
        if (handlers_.on_device) {
            handlers_.on_device({device, stream_.now_, device->health().state});
        }
        for (const auto& tag : device->tags()) {
            handlers_.on_tag(snapshot_of(tag, stream_.now_));
            if (counter.is_step_full()) {
                co_yield end_of_step;
            }
        }
    }
}

void ChangeReader::add(TagChange change) {
    make_room();
    values_.insert(values_.end(), change.raw.begin(), change.raw.end());
    queue_.emplace_back(change);
}

void ChangeReader::add(DeviceChange change) {
    if (handlers_.on_device) {
        make_room();
        queue_.emplace_back(change);
    }
}

void ChangeReader::add(PassEnd end) {
    if (handlers_.on_pass) {
        make_room();
        queue_.emplace_back(end);
    }
}

void ChangeReader::make_room() {
    if (queue_.size() == most_queued_changes) {
        read_queue();
    }
    if (queue_.empty()) {
        handlers_.on_waiting();
    }
}

void ChangeReader::owe_snapshot() {
    snapshot_ = read_snapshot();
    handlers_.on_waiting();
}

bool ChangeStream::has_reader_of_passes() const {
    return std::ranges::any_of(readers_, [](const ChangeReader* one) { return one->handlers_.on_pass != nullptr; });
}

void ChangeStream::add_for_readers(const Tag& tag) {
    for (auto* const reader : readers_) {
        own_changes_ += tag.device().setup().is_own_memory() ? 1U : 0U;
        reader->add(change_of(tag, now_));
    }
}

void ChangeStream::add(const Device& device) {
    if (on_state) {
        on_state(device);
    }
    for (auto* const reader : readers_) {
        reader->add(DeviceChange{&device, now_, device.health().state});
    }
}

void ChangeStream::end_pass(const Device& device, Time time) {
    for (auto* const reader : readers_) {
        reader->add(PassEnd{&device, time});
    }
}

void ChangeStream::hand_over_all() {
    std::ranges::for_each(readers_, &ChangeReader::read);
}

void ChangeStream::begin_again() {
    std::ranges::for_each(readers_, &ChangeReader::owe_snapshot);
}

} // namespace fbsgw::device
