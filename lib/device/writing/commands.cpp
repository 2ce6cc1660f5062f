// How a value from an operator or from the program reaches a setting, an output or the gateway's own memory.
#include "base/text.hpp"
#include "device/devices.hpp"

namespace fbsgw::device {
namespace {

void require_not_covered(const Tag& tag) {
    if (tag.setup().role == Role::covered) {
        throw BadInput{"{} cannot be set, as an output drives the same address; change that output instead",
                       tag.full_name()};
    }
}

void require_not_read_only(const RegisterFile& memory, Range range) {
    if (memory.is_read_only(range)) {
        throw BadInput{"{} touches a read-only (ror) range; change it in the configuration file", to_string(range)};
    }
}

void require_not_forced(const RegisterFile& memory, Element element) {
    if (element.is_bit() && memory.is_disabled(element)) {
        throw BadInput{"{} is forced; release it first", to_string(element)};
    }
}

std::string_view advice_to_force(const std::optional<Range>& range) {
    return range && holds_relays(range->first.area) ? "; only a force can override it" : "";
}

[[noreturn]] void refuse_as_driven(std::string_view output, const std::optional<Range>& into) {
    throw BadInput{"the program drives the output {}{}", output, advice_to_force(into)};
}

} // namespace

void Devices::write(Range range, const std::function<void()>& change) {
    const auto& memory = destinations_.memory;
    require_not_read_only(memory, range);
    for (const auto* const output : image_.terminals().outputs) {
        const auto& elements = output->setup().elements;
        if (output->setup().is_driven && elements && elements->overlaps(range) && !image_.is_forced(*output)) {
            refuse_as_driven(to_string(*elements), elements);
        }
    }
    if (const auto refusal = client_memory_.write(std::array{range}, change)) {
        const bool is_read_only = refusal->cause == WriteRefusal::Cause::read_only;
        throw BadInput{"{}{}", refusal->reason, is_read_only ? advice_to_force(range) : ""};
    }
}

void Devices::write(const Tag& tag, std::string_view text, Time now, WriteDone done) {
    const auto& setup = tag.setup();
    auto raw = parse_write(setup, text);
    require_not_covered(tag);
    if (is_closed_) {
        throw BadInput{"the gateway is stopping"};
    }
    if (tag.device().setup().is_own_memory()) {
        write(place_of(setup).elements(), [&] { write_own(tag, raw); });
        set_withheld(tag, false);
        ++device_of(tag).device.health().writes;
        if (done) {
            done(std::nullopt);
        }
        return;
    }
    if (setup.role != Role::output) {
        queue_setting(tag, std::move(raw), now, std::move(done));
        return;
    }
    const auto into = setup.into_range();
    if (setup.is_driven) {
        refuse_as_driven(tag.full_name(), into);
    }
    if (into) {
        require_not_forced(destinations_.memory, into->first);
    }
    if (!image_.are_live()) {
        throw BadInput{"{} is an output, and has its safe value while the CPU does not run", tag.full_name()};
    }
    device_of(tag).outputs.await(tag, std::move(done), now);
    set_output(tag, raw);
}

void Devices::assign(const Tag& tag, std::string_view text, Time now, WriteDone done) {
    const auto& setup = tag.setup();
    auto raw = parse_write(setup, text);
    require_not_covered(tag);
    if (tag.device().setup().is_own_memory()) {
        write_own(tag, raw);
        note_program_write(place_of(setup).elements());
        set_withheld(tag, false);
        ++device_of(tag).device.health().writes;
    } else if (becomes_driven_output(setup, ProgramWrite::to_tag)) {
        set_output(tag, raw);
        if (!setup.is_driven) {
            new_uses_.assigned_tags[tag.full_name()] = std::move(raw);
        }
    } else if (!device_of(tag).writes.holds_rounded(tag, raw)) {
        queue_setting(tag, std::move(raw), now, std::move(done));
        return;
    }
    if (done) {
        done(std::nullopt);
    }
}

void Devices::end_withholding() {
    if (const auto* const own = find_device(own_name)) {
        for (const auto& tag : own->tags()) {
            set_withheld(tag, false);
        }
    }
}

void Devices::queue_setting(const Tag& tag, Raw raw, Time now, WriteDone done) {
    auto& device = device_of(tag);
    device.writes.add_command(tag, std::move(raw), std::move(done), now);
    poller_of(device).follow_writes(device, now);
}

void Devices::set_output(const Tag& tag, const Raw& raw) {
    if (const auto& into = tag.setup().into) {
        drive_cells(destinations_.memory, *into, raw);
        return;
    }
    for (auto* const output : tag.device().outputs_of(tag)) {
        output->assigned = raw;
    }
}

void Devices::write_own(const Tag& tag, ConstWords raw) {
    auto& memory = destinations_.memory;
    const auto range = place_of(tag.setup()).elements();
    require_not_read_only(memory, range);
    for (auto number = range.first.number; holds_relays(range.first.area) && number < range.end(); ++number) {
        require_not_forced(memory, {range.first.area, Width::bit, number});
    }
    Raw cells(tag.setup().registers());
    read_cells(memory, range.first, cells);
    insert(tag.setup(), raw, cells);
    drive_cells(memory, range.first, cells);
}

Reading Devices::reading_for_program(const Tag& tag, Time now) const {
    auto reading = tag.reading(now);
    const auto& setup = tag.setup();
    if (setup.role != Role::output) {
        return reading;
    }
    Raw raw;
    if (setup.into) {
        raw = raw_in_into(destinations_.memory, setup);
    } else {
        const auto& output = *tag.device().outputs_of(tag).front();
        raw = output.assigned.empty() ? output.setup().safe.value_or(Raw(raw_size(setup))) : output.assigned;
    }
    if (!is_valid(setup, raw)) {
        return {Quality::invalid, {}, {}, {}};
    }
    return {Quality::good, decode(setup, raw), Duration{}, {}};
}

void Devices::note_program_write(Range range) {
    const auto learn = [this](Range output) {
        if (std::ranges::find(new_uses_.writes, output) == new_uses_.writes.end()) {
            new_uses_.writes.push_back(output);
        }
    };
    if (image_.has_undriven_output(range)) {
        learn(range);
    }
    for (const auto& [into, tag] : destinations_.intos.within(range)) {
        const auto& setup = tag->setup();
        if (setup.is_driven || setup.role == Role::covered) {
            continue;
        }
        if (becomes_driven_output(setup, ProgramWrite::to_into)) {
            learn(into);
        } else if (setup.is_setting()) {
            destinations_.intos.note_program_write(*tag);
        }
    }
}

bool Devices::is_becoming_output(const Tag& tag) const {
    return is_among(new_uses_.writes, tag.setup().into.value_or(Element{})) ||
           (!new_uses_.assigned_tags.empty() && new_uses_.assigned_tags.contains(tag.full_name()));
}

bool Devices::take_new_uses(LearntUses& uses) {
    const bool has_any = !new_uses_.writes.empty() || !new_uses_.assigned_tags.empty();
    uses.writes.insert(uses.writes.end(), new_uses_.writes.begin(), new_uses_.writes.end());
    new_uses_.writes.clear();
    for (const auto& [name, raw] : new_uses_.assigned_tags) {
        uses.assigned_tags.push_back(name); // replace() gives it the value
    }
    return has_any;
}

} // namespace fbsgw::device
