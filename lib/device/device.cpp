#include "device/device.hpp"

namespace fbsgw::device {
namespace {

std::string_view name_of_tag(const Tag* tag) {
    return tag->setup().name;
}

} // namespace

Device::Device(DeviceSetup setup, Outputs& outputs) : setup_{std::move(setup)}, outputs_{outputs} {
    std::size_t words = 0;
    for (const auto& tag : setup_.tags) {
        words += raw_size(tag);
    }
    raw_values_.resize(words);
    tags_.reserve(setup_.tags.size());
    by_place_.reserve(setup_.tags.size());
    by_name_.reserve(setup_.tags.size());
    Words rest = raw_values_;
    for (const auto& one : setup_.tags) {
        auto& tag = tags_.emplace_back(*this, one, rest.first(raw_size(one)));
        rest = rest.subspan(raw_size(one));
        by_place_.push_back({place_of(one), &tag});
        by_name_.push_back(&tag);
    }
    std::ranges::sort(by_place_, {}, &Placed::place);
    std::ranges::sort(by_name_, {}, name_of_tag);
    health_.state = setup_.is_own_memory() ? Health::State::online : Health::State::unknown;
    clear_ok_relays(); // a retained one would vouch for an old value
}

const Tag* Device::find(std::string_view tag_name) const {
    const auto found = std::ranges::lower_bound(by_name_, tag_name, {}, name_of_tag);
    return found != by_name_.end() && name_of_tag(*found) == tag_name ? *found : nullptr;
}

void Device::store(const Place& place, ConstWords cells, Time now) {
    for_each_within(by_place_, place, [&](const Placed& one) {
        store(*one.tag, cells.subspan(one.place.first - place.first, one.place.count), now);
    });
}

void Device::store(Tag& tag, ConstWords cells, Time now) {
    TagCells room; // extract() fills what is used
    const auto raw = Words{room}.first(tag.raw_.size());
    extract(tag.setup(), cells, raw);
    if (!is_valid(tag.setup(), raw)) {
        tag.read_at_ = never;
        set_quality(tag, Quality::invalid, {});
        return;
    }
    if (!std::ranges::equal(raw, tag.raw_)) {
        std::ranges::copy(raw, tag.raw_.begin());
        outputs_.feed.add_if_beyond_deadband(tag);
    }
    tag.read_at_ = now;
    set_quality(tag, Quality::good, {});
}

void Device::show(const Tag& tag) {
    if (const auto& ok = tag.setup().ok) {
        outputs_.memory.drive(*ok, tag.quality_ == Quality::good ? 1 : 0);
    }
    const auto range = tag.setup().into_range();
    if (!range || tag.quality_ != Quality::good) {
        return;
    }
    // Another port's transaction may have changed it since the last scan.
    if (tag.setup().writable && (tag.waiting_changes_ != 0 || outputs_.writable_intos.has_changed(*range))) {
        return;
    }
    drive_cells(outputs_.memory, range->first, tag.raw_);
    if (tag.setup().writable) {
        outputs_.writable_intos.disregard(*range);
    }
}

void Device::fail(const Place& place, link::Fault fault) {
    for_each_within(by_place_, place, [&](const Placed& one) { fail(*one.tag, fault); });
}

void Device::fail(Tag& tag, link::Fault fault) {
    const auto unanswered = tag.quality_ == Quality::unknown ? Quality::unknown : Quality::stale;
    set_quality(tag, fault.is_from_station() ? Quality::refused : unanswered, fault);
}

void Device::outdate(const Place& place, link::Fault fault, Time since) {
    for_each_within(by_place_, place, [&](const Placed& one) {
        if (one.tag->quality_ == Quality::good && one.tag->read_at_ < since) {
            set_quality(*one.tag, Quality::stale, fault);
        }
    });
}

void Device::refuse(const Place& place, link::Fault fault) {
    for (const auto& one : std::ranges::equal_range(by_place_, place, {}, &Placed::place)) {
        set_quality(*one.tag, Quality::refused, fault);
    }
}

void Device::set_quality(Tag& tag, Quality quality, link::Fault fault) {
    const bool is_first_fault = !std::exchange(tag.fault_, fault) && fault;
    if (std::exchange(tag.quality_, quality) != quality || is_first_fault) {
        outputs_.feed.add(tag);
    }
    show(tag);
}

void Device::set_online() {
    set_state(Health::State::online);
}

void Device::set_offline(link::Fault fault) {
    set_state(Health::State::offline);
    for (auto& tag : tags_) {
        fail(tag, fault);
    }
}

void Device::set_state(Health::State state) {
    if (std::exchange(health_.state, state) != state) {
        outputs_.feed.add(*this);
    }
}

void Device::clear_ok_relays() {
    for (const auto& tag : setup_.tags) {
        if (tag.ok) {
            outputs_.memory.drive(*tag.ok, 0);
        }
    }
}

void Device::refresh(const Tag& tag) {
    TagCells room{};
    const auto cells = Words{room}.first(tag.setup().registers());
    read_cells(outputs_.memory, std::get<Element>(tag.setup().address), cells);
    store(own(tag), cells, {});
}

} // namespace fbsgw::device
