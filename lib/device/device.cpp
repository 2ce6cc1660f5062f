#include "device/device.hpp"

#include "device/values/cells.hpp"
#include "device/values/factor.hpp"
#include "master/back_off.hpp"

namespace fbsgw::device {
namespace {

constexpr Duration longest_back_off_with_terminals = 1s;
constexpr int tries_in_lost_after = 10;

std::string_view name_of_tag(const Tag* tag) {
    return tag->setup().name;
}

Quality quality_after(Quality before, link::Fault fault) {
    if (fault.is_from_station()) {
        return Quality::refused;
    }
    return before == Quality::unknown ? Quality::unknown : Quality::stale;
}

// Whether a raw value that is valid for one is so for the other.
bool judges_alike(const TagSetup& one, const TagSetup& other) {
    const auto& valid = one.layout->valid;
    return one.invalid == other.invalid && valid == other.layout->valid &&
           (!valid || (one.scale == other.scale && one.offset == other.offset));
}

bool is_output(const process::Terminal* terminal) {
    return terminal != nullptr && !terminal->setup().is_input();
}

// True if that has changed it. For a word or two, this loop takes a third as long as a comparison and a copy.
bool overwrite(Words stored, ConstWords value) {
    unsigned changed_bits = 0;
    for (std::size_t i = 0; i < value.size(); ++i) {
        changed_bits |= static_cast<unsigned>(std::exchange(stored[i], value[i]) ^ value[i]);
    }
    return changed_bits != 0;
}

} // namespace

Device::Device(DeviceSetup setup, Destinations& destinations)
    : setup_{std::move(setup)}, destinations_{destinations}, has_ok_relay_{setup_.ok.has_value()} {
    std::size_t words = 0;
    for (const auto& tag : setup_.tags) {
        words += raw_size(tag);
    }
    for (const auto& wired : setup_.terminals) {
        words += raw_size(wired.value);
    }
    raw_values_.resize(words);
    tags_.reserve(setup_.tags.size() + setup_.terminals.size());
    by_name_.reserve(setup_.tags.size());
    Words room = raw_values_;
    for (const auto& one : setup_.tags) {
        by_name_.push_back(&add_tag(one, room));
        has_ok_relay_ = has_ok_relay_ || one.ok;
    }
    for (const auto& wired : setup_.terminals) {
        add_terminal(wired, add_tag(wired.value, room));
    }
    index_places();
    std::ranges::sort(by_name_, {}, name_of_tag);
    std::ranges::stable_sort(outputs_, {}, &PlacedOutput::place);
    health_.state = setup_.is_own_memory() ? DeviceHealth::State::online : DeviceHealth::State::unknown;
    clear_ok_relays(); // a retained one would vouch for an old value
}

Tag& Device::add_tag(const TagSetup& setup, Words& room) {
    auto& tag = tags_.emplace_back(*this, setup, room.first(raw_size(setup)));
    room = room.subspan(raw_size(setup));
    return tag;
}

void Device::index_places() {
    by_place_.clear();
    by_place_.reserve(tags_.size());
    for (auto& tag : tags_) {
        if (const auto place = single_read_of(tag.setup(), setup_); place && tag.has_place_) {
            by_place_.push_back({*place, &tag});
        }
    }
    std::ranges::sort(by_place_, {}, &Placed::place);
}

void Device::add_terminal(const WiredTerminal& wired, Tag& value) {
    if (wired.terminal.is_input()) {
        terminals_.push_back(std::make_unique<process::Terminal>(wired.terminal));
    } else {
        auto output = std::make_unique<process::Output>(wired.terminal);
        outputs_.push_back({written_place_of(wired.value), &wired, output.get()});
        terminals_.push_back(std::move(output));
    }
    value.terminal_ = terminals_.back().get();
}

void Device::inherit(const Device& old) {
    std::multimap<Address, const Tag*> by_address;
    for (const auto& tag : old.tags_) {
        if (!tag.setup().is_sunspec) {
            by_address.emplace(tag.setup().address, &tag);
        }
    }
    for (auto& tag : tags_) {
        if (tag.setup().is_sunspec) {
            inherit_point(tag, old);
            continue;
        }
        const auto& setup = tag.setup();
        if (setup.is_computed()) {
            const auto* const before = old.find(setup.name);
            if (before != nullptr && before->setup().expression == setup.expression &&
                before->setup().has_layout_of(setup) && before->setup().scale == setup.scale &&
                before->setup().offset == setup.offset) {
                inherit(tag, *before);
            }
            continue;
        }
        for (auto [one, end] = by_address.equal_range(setup.address); one != end; ++one) {
            const auto& before = one->second->setup();
            if (setup.has_layout_of(before) && setup.readable == before.readable) {
                inherit(tag, *one->second);
            }
        }
    }
    if (old.name() == name()) {
        health_ = old.health_;
    } else {
        health_.state = old.health_.state;
    }
}

void Device::inherit(Tag& tag, const Tag& old) {
    const bool stays_output = is_output(tag.terminal_) && is_output(old.terminal_);
    if (stays_output) {
        auto& output = static_cast<process::Output&>(*tag.terminal_);
        const auto& setup = output.setup();
        output = static_cast<const process::Output&>(*old.terminal_);
        output.use(setup);
    }
    if (tag.was_tried() || !judges_alike(tag.setup(), old.setup())) {
        return;
    }
    std::ranges::copy(old.raw_, tag.raw_.begin());
    tag.read_at_ = old.read_at_;
    tag.fault_ = old.fault_;
    tag.quality_ = old.quality_;
    tag.is_withheld_ = old.is_withheld_;
    tag.was_set_ = old.was_set_;
    tag.loss_ = old.loss_;
    if (tag.terminal_ != nullptr && !stays_output) {
        tag.terminal_->take_over(old.read_at_ == never ? Words{} : tag.raw_, old.loss_, describe(old.fault_));
    }
}

const Tag* Device::find(std::string_view tag_name) const {
    const auto found = std::ranges::lower_bound(by_name_, tag_name, {}, name_of_tag);
    return found != by_name_.end() && name_of_tag(*found) == tag_name ? *found : nullptr;
}

void Device::add_terminals(process::Terminals& terminals) {
    for (const auto& terminal : terminals_) {
        if (terminal->setup().is_input()) {
            terminals.inputs.push_back(terminal.get());
        } else {
            terminals.outputs.push_back(static_cast<process::Output*>(terminal.get()));
        }
    }
}

std::vector<process::Output*> Device::outputs_of(const Tag& tag) const {
    std::vector<process::Output*> found;
    const auto place = written_place_of(tag.setup());
    for (const auto& one : std::ranges::equal_range(outputs_, place, {}, &PlacedOutput::place)) {
        if (one.wired->tag == tag.setup().name) {
            found.push_back(one.output);
        }
    }
    return found;
}

Duration Device::longest_pause_after_failure() const {
    Duration longest = link::station_back_off.longest;
    for (const auto& terminal : terminals_) {
        if (!terminal->is_lost()) {
            longest = std::min(longest, terminal->setup().lost_after / tries_in_lost_after);
        }
        if (!terminal->setup().is_removed && terminal->setup().kind != process::TerminalSetup::Kind::tag_input) {
            longest = std::min(longest, longest_back_off_with_terminals);
        }
    }
    return longest;
}

bool Device::has_terminal_in_doubt(const Place& place) const {
    bool has_any = false;
    if (!terminals_.empty()) {
        for_each_within(by_place_, place,
                        [&](const Placed& one) { has_any = has_any || one.tag->is_terminal_in_doubt(); });
    }
    return has_any;
}

std::vector<const Tag*> Device::readable_tags() const {
    std::vector<const Tag*> tags;
    for (const auto& tag : tags_) {
        if (tag.has_place_) {
            tags.push_back(&tag);
        }
    }
    return tags;
}

bool Device::is_divisible(const Place& place) const {
    const auto placed = std::ranges::equal_range(by_place_, place, {}, &Placed::place);
    return !placed.empty() &&
           std::ranges::all_of(placed, [](const Placed& one) { return device::is_divisible(one.tag->setup()); });
}

void Device::store(const Place& place, ConstWords cells, Time now) {
    for_each_within(by_place_, place, [&](const Placed& one) {
        if (one.tag->setup().layout) {
            gather_and_store(one, one.place.cells_within(place, cells), now);
        } else {
            store(*one.tag, one.place.cells_within(place, cells), now);
        }
    });
}

void Device::gather_and_store(const Placed& placed, ConstWords cells, Time now) {
    TagCells room; // gather() fills what is used
    const auto gathered = Words{room}.first(cell_count(placed.tag->setup()));
    gather(placed.tag->setup(), placed.place, cells, gathered);
    store(*placed.tag, gathered, now);
}

void Device::store(Tag& tag, ConstWords cells, Time now) {
    TagCells room; // extract() fills what is used
    const auto raw = Words{room}.first(tag.raw_.size());
    if (tag.setup().layout) {
        extract(tag.setup(), cells, raw);
    } else {
        extract_bits(tag.setup(), cells, raw);
    }
    // Whatever an output holds, it is only a value to be replaced.
    if (!is_valid(tag.setup(), raw) && !is_output(tag.terminal_)) {
        tag.read_at_ = never;
        if (!tag.is_listed_) {
            follow_invalid_point(tag);
        }
        fail(tag, Quality::invalid, {}, Failure::one_try, now);
        return;
    }
    const bool has_changed = overwrite(tag.raw_, raw);
    if (tag.terminal_ != nullptr) {
        tag.terminal_->report(raw, now);
    }
    tag.read_before_ = std::exchange(tag.read_at_, now);
    tag.loss_.succeed();
    set_quality(tag, Quality::good, {}, has_changed);
}

void Device::show(const Tag& tag) {
    const auto& setup = tag.setup();
    const bool is_good = tag.quality_ == Quality::good;
    if (setup.ok) {
        destinations_.memory.drive(*setup.ok, is_good ? 1 : 0);
    }
    const auto range = setup.into_range();
    if (!range || setup.role == Role::input || setup.role == Role::output) {
        return;
    }
    ConstWords value = tag.raw_;
    if (!is_good) {
        if (!setup.fallback || !*setup.fallback) {
            return;
        }
        value = **setup.fallback;
    }
    if (!setup.is_setting()) {
        drive_into(destinations_.memory, range->first, setup, value);
    } else if (tag.waiting_changes_ == 0 && !destinations_.intos.has_unwritten(*range)) {
        drive_into(destinations_.memory, range->first, setup, value);
        destinations_.intos.disregard(*range);
    }
}

void Device::fail(const Place& place, link::Fault fault, Time now) {
    for_each_within(by_place_, place, [&](const Placed& one) {
        fail(*one.tag, quality_after(one.tag->quality_, fault), fault, Failure::one_try, now);
    });
}

void Device::store_parts(const Tag& tag, ConstWords cells, Time began, Time now) {
    if (tag.read_at_ < began || tag.read_at_ == never) {
        store(own(tag), cells, now);
    }
}

void Device::fail_parts(const Tag& tag, link::Fault fault, Time now) {
    fail(own(tag), quality_after(tag.quality_, fault), fault, Failure::one_try, now);
}

void Device::fail(Tag& tag, Quality quality, link::Fault fault, Failure failure, Time now) {
    tag.loss_.fail(failure, now);
    if (is_output(tag.terminal_) && fault.is_no_such_item() && tag.read_at_ == never) {
        static_cast<process::Output*>(tag.terminal_)->report_unreadable(now);
    } else if (tag.terminal_ != nullptr) {
        tag.terminal_->report_failure(fault ? describe(fault) : "the device sends no valid value", failure, now);
    }
    set_quality(tag, quality, fault);
}

void Device::fail_computed(const Tag& tag, Quality quality, process::LossWatch loss, std::string cause, Time now) {
    auto& failed = own(tag);
    if (quality == Quality::invalid) {
        failed.read_at_ = never;
    } else if (tag.quality_ == Quality::good) {
        failed.read_at_ = now;
    }
    if (tag.terminal_ != nullptr) {
        tag.terminal_->take_over(process::Value{tag.terminal_->reading()}, loss, std::move(cause));
    }
    const bool is_first_failure = !std::exchange(failed.loss_, loss).is_failing() && loss.is_failing();
    set_quality(failed, quality, {}, is_first_failure);
}

void Device::outdate(const Place& place, link::Fault fault, Time since, Time now) {
    for_each_within(by_place_, place, [&](const Placed& one) {
        if (one.tag->quality_ == Quality::good && one.tag->read_at_ < since) {
            fail(*one.tag, Quality::stale, fault, Failure::final, now);
        }
    });
}

void Device::refuse(const Place& place, link::Fault fault, Time now) {
    for (const auto& one : std::ranges::equal_range(by_place_, place, {}, &Placed::place)) {
        if (!device::is_divisible(one.tag->setup())) {
            fail(*one.tag, Quality::refused, fault, Failure::final, now);
        }
    }
}

void Device::set_quality(Tag& tag, Quality quality, link::Fault fault, bool has_new_value) {
    const bool is_first_fault = !std::exchange(tag.fault_, fault) && fault;
    const bool is_news = std::exchange(tag.quality_, quality) != quality || is_first_fault || has_new_value;
    if (tag.terminal_ != nullptr) {
        return;
    }
    if (is_news) {
        if (quality == Quality::good && !std::exchange(tag.is_listed_, true)) {
            ++destinations_.listings;
        }
        destinations_.changes.add(tag);
    }
    if (tag.setup().into || tag.setup().ok) {
        show(tag);
    }
}

void Device::set_online() {
    set_state(DeviceHealth::State::online);
}

// A silent station is asked too seldom for each of its reads to have three tries. A connection may soon be back, which
// only the terminals are read often enough to notice.
void Device::set_offline(link::Fault fault, Time now) {
    set_state(DeviceHealth::State::offline);
    for (auto& tag : tags_) {
        const bool is_final = !fault.is_outage() || tag.terminal_ != nullptr;
        fail(tag, quality_after(tag.quality_, fault), fault, is_final ? Failure::final : Failure::one_try, now);
    }
}

void Device::set_state(DeviceHealth::State state) {
    const bool is_listed = terminals_.empty() || !terminals_.front()->setup().is_removed;
    if (std::exchange(health_.state, state) != state && is_listed) {
        destinations_.changes.add(*this);
    }
}

void Device::clear_ok_relays() {
    if (setup_.ok) {
        destinations_.memory.drive(*setup_.ok, 0);
    }
    for (const auto& tag : setup_.tags) {
        if (tag.ok) {
            destinations_.memory.drive(*tag.ok, 0);
        }
    }
}

void Device::show_ok_relay(Time now) {
    if (setup_.ok) {
        const bool is_ok = health_.state == DeviceHealth::State::online &&
                           std::ranges::all_of(terminals_, [&](const auto& one) { return now < one->lost_at(); });
        destinations_.memory.drive(*setup_.ok, is_ok ? 1 : 0);
    }
}

void Device::refresh(const Tag& tag) {
    TagCells room{};
    const auto raw = tag.read_from_memory(room);
    const auto quality = tag.own_quality(raw);
    const bool has_new_value = quality == Quality::good && overwrite(tag.raw_, raw);
    if (std::exchange(own(tag).quality_, quality) != quality || has_new_value) {
        destinations_.changes.add(tag);
    }
}

bool Device::set_withheld(const Tag& tag, bool is_withheld) {
    const bool was_set = std::exchange(own(tag).was_set_, true);
    return std::exchange(own(tag).is_withheld_, is_withheld) != is_withheld || !was_set;
}

} // namespace fbsgw::device
