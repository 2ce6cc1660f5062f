#include "device/computed/live_input.hpp"

#include <fmt/core.h>

namespace fbsgw::device {

LiveInput::LiveInput(const InputName& name, const Tag* tag) : name_{&name}, tag_{tag} {
    if (const auto* const element = std::get_if<Element>(&name)) {
        memory_ = place_of(*element, element->width == Width::dword ? 2 : 1).elements();
    } else if (tag != nullptr && tag->is_in_memory()) {
        memory_ = place_of(tag->setup()).elements();
    }
}

void LiveInput::find_rows(std::span<const TableRow> rows) {
    for (const auto& row : rows) {
        if (memory_ && row.target && row.target->overlaps(*memory_)) {
            rows_.push_back(&row);
        }
    }
}

bool LiveInput::sample(const RegisterFile& memory, Duration lost_after, Time now) {
    TagCells room; // only what is filled is used
    ConstWords raw;
    const auto lost_at = std::min(now + lost_after, state_.lost_at);
    InputState state{Quality::unknown, true, lost_at};
    if (const auto* const element = std::get_if<Element>(name_)) {
        const auto bits = memory.read(*element);
        room[0] = static_cast<std::uint16_t>(bits);
        room[1] = static_cast<std::uint16_t>(bits >> 16);
        raw = ConstWords{room}.first(2);
        state = state_of_memory(memory, raw, lost_at);
    } else if (tag_ != nullptr && tag_->is_in_memory()) {
        raw = tag_->read_from_memory(room);
        state = state_of_memory(memory, raw, lost_at);
    } else if (tag_ != nullptr) {
        std::tie(state.quality, raw) = tag_->last_stored();
        state.is_failing = state.quality != Quality::good && tag_->was_tried();
        state.lost_at = tag_->lost_at();
        state.is_absent = tag_->is_absent();
        // As for a terminal, a closed port needs no three tries.
        if (state.is_failing && tag_->device().health().state == DeviceHealth::State::offline) {
            state.lost_at = std::min({state.lost_at, state_.lost_at, now + tag_->setup().lost_after});
        }
    }
    const auto state_with_rows = with_rows(state, std::min(now + lost_after, state_with_rows_.lost_at));
    if (state == state_ && state_with_rows == state_with_rows_ && std::ranges::equal(raw, raw_)) {
        return false;
    }
    state_ = state;
    state_with_rows_ = state_with_rows;
    raw_.assign(raw.begin(), raw.end());
    return true;
}

// A tag that only awaits the first scan counts as good. Who must wait for that scan is for the reader to say.
InputState LiveInput::state_of_memory(const RegisterFile& memory, ConstWords raw, Time lost_at) const {
    if (tag_ != nullptr && (tag_->quality() == Quality::invalid || !is_valid(tag_->setup(), raw))) {
        return {Quality::invalid, true, lost_at};
    }
    InputState state{Quality::good};
    for (const auto* const terminal : terminals_) {
        const auto element = terminal->setup().elements.value_or(Range{}).first;
        if (element.is_bit() && memory.is_disabled(element)) {
            continue;
        }
        if (terminal->reading().empty()) {
            state.quality = Quality::unknown;
        } else if (terminal->is_failing() && state.quality == Quality::good) {
            state.quality = Quality::stale;
        }
        state.is_failing = state.is_failing || terminal->is_failing();
        state.lost_at = std::min(state.lost_at, terminal->lost_at());
    }
    return state;
}

InputState LiveInput::with_rows(InputState state, Time lost_at) const {
    if (state.quality != Quality::good) {
        return state;
    }
    for (const auto* const row : rows_) {
        switch (row->state()) {
        case TableRow::State::stale: return {Quality::stale, true, lost_at};
        case TableRow::State::untried: state.quality = Quality::unknown; break;
        case TableRow::State::good: break;
        }
    }
    return state;
}

void LiveInput::decode() {
    if (state_.quality != Quality::good) {
        value_ = NoResult{};
    } else if (tag_ != nullptr) {
        value_ = scalar_of(tag_->setup(), raw_);
    } else if (std::get<Element>(*name_).is_bit()) {
        value_ = raw_[0] != 0;
    } else {
        value_ = std::int64_t{raw_[1]} << 16 | raw_[0];
    }
}

std::string LiveInput::problem() const {
    const auto* const element = std::get_if<Element>(name_);
    const auto name = element != nullptr ? to_string(*element) : std::get<std::string>(*name_);
    if (element == nullptr && tag_ == nullptr) {
        return "there is no tag " + name;
    }
    if (state_.is_absent) {
        return name + " is a point that its device does not have";
    }
    if (state().quality == Quality::unknown) {
        return name + " has no value yet";
    }
    return fmt::format("{} is {}", name, name_of(state().quality));
}

} // namespace fbsgw::device
