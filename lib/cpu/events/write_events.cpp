#include "cpu/events/write_events.hpp"

#include "base/text.hpp"
#include "cpu/cpu.hpp"
#include "cpu/events/element_words.hpp"

#include <ranges>

namespace fbsgw {
namespace {

std::string tag_value_in_words(const device::TagSetup& tag, const device::Value& value) {
    if (tag.type == device::Type::string) {
        return in_quotes(value.to_string());
    }
    if (tag.is_switch() && !value.text) {
        return on_or_off(value.to_string() != "0");
    }
    return value.to_string();
}

std::string raw_value_in_words(const device::TagSetup& tag, ConstWords raw) {
    if (!device::is_valid(tag, raw)) {
        return device::in_words(tag, raw);
    }
    return tag_value_in_words(tag, device::decode(tag, raw));
}

} // namespace

TagWrite describe_write(const device::Devices& devices, const device::Tag& tag, std::string_view text, Time now) {
    const auto& setup = tag.setup();
    auto after = raw_value_in_words(setup, device::parse_write(setup, text));
    const auto reading = devices.reading_for_program(tag, now);
    auto before = reading.value ? tag_value_in_words(setup, *reading.value) : "unknown";
    const bool is_change = reading.quality != device::Quality::good || before != after;
    return {std::move(before), std::move(after), is_change};
}

WriteEvents::WriteEvents(Cpu& cpu)
    : cpu_{cpu}, log_{cpu.events()}, memory_{cpu.devices().client_memory()}, forces_{cpu.forces()} {
    memory_.observe(this);
}

void WriteEvents::on_write(std::span<const Range> ranges, const RegisterFile& before) {
    const auto& memory = memory_.file();
    for (const auto range : ranges) {
        if (memory.equals(before, range)) {
            continue;
        }
        if (changes_.empty()) {
            block_ = range;
        }
        touched_.push_back(range);
        for (unsigned i = 0; i < range.count; ++i) {
            const auto element = range.first + i;
            if (const Change change{element, before.read(element), memory.read(element)};
                change.before != change.after) {
                changes_.push_back(change);
            }
        }
    }
}

std::string WriteEvents::words_of(const Change& change) const {
    auto words = with_comment(cpu_.setup(), change.element);
    append(words,
           {" ", value_in_words(change.element, change.before), " -> ", value_in_words(change.element, change.after)});
    return words;
}

// "boiler.limit", "cpu.stop in D10 (Stop level)" or "cpu.flow in D20-D21"
std::string WriteEvents::name_of(const device::Tag& tag) const {
    auto name = tag.full_name();
    if (const auto elements = elements_of(tag)) {
        const auto comment = with_comment(cpu_.setup(), elements->first).substr(to_string(elements->first).size());
        append(name, {" in ", to_string(*elements), comment});
    }
    return name;
}

// False if the tag's value does not show the change.
bool WriteEvents::report_as_tag(const device::Tag& tag, const std::string& by) {
    const auto elements = elements_of(tag).value_or(Range{});
    before_.copy_from(memory_.file(), elements);
    for (const auto& change : changes_ | std::views::reverse) {
        if (elements.overlaps({change.element})) {
            before_.write(change.element, change.before);
        }
    }
    auto raw = raw_in(memory_.file(), tag);
    const auto before = raw_value_in_words(tag.setup(), raw_in(before_, tag));
    const auto after = raw_value_in_words(tag.setup(), raw);
    if (before == after) {
        return false;
    }
    auto text = fmt::format("{} {} -> {}", name_of(tag), before, after);
    log_.add("write", tag.full_name(), text, by);
    if (!tag.is_in_memory()) {
        awaited_.add(tag, std::move(raw), std::move(text), by, cpu_.now());
    }
    return true;
}

void WriteEvents::report_changes() {
    const auto by = log_.actor();
    if (blocks_.names_each(block_, changes_.size(), cpu_.now())) {
        const device::Tag* reported = nullptr;
        for (const auto& change : changes_) {
            const auto* const tag = tags_.find(cpu_.devices(), change.element);
            if (tag != nullptr && (tag == reported || report_as_tag(*tag, by))) {
                reported = tag;
            } else {
                log_.add("write", to_string(change.element), words_of(change), by);
            }
        }
    } else {
        log_.add("write", to_string(block_),
                 fmt::format("{}, {}, {} and {} more up to {}", words_of(changes_[0]), words_of(changes_[1]),
                             words_of(changes_[2]), changes_.size() - BlockWrites::always_named,
                             to_string(changes_.back().element)),
                 by);
    }
    changes_.clear();
}

void WriteEvents::write_tag(device::Devices& devices, const device::Tag& tag, std::string_view text, Time now,
                            device::WriteDone done) {
    const auto& setup = tag.setup();
    const auto write = describe_write(devices, tag, text, now);
    auto report = [&log = log_, name = tag.full_name(),
                   change = fmt::format("{} {} -> {}", name_of(tag), write.before, write.after),
                   is_change = write.is_change, by = log_.actor(),
                   done = std::move(done)](const std::optional<std::string>& error) {
        if (error) {
            log.add("write", name, fmt::format("{} has failed ({})", change, *error), by);
        } else if (is_change) {
            log.add("write", name, change, by);
        }
        if (done) {
            done(error);
        }
    };
    devices.write(tag, text, now, std::move(report));
    changes_.clear(); // of a tag in the gateway's own memory, whose event has its name and its scale
    touched_tag_ = tag.full_name();
    if (const auto into = setup.into_range()) {
        touched_.push_back(*into);
    }
}

void WriteEvents::follow_forces(const std::vector<process::Force>& forces) {
    const auto by = log_.actor();
    const auto find = [](const std::vector<process::Force>& among, Element relay) -> std::optional<bool> {
        const auto found = std::ranges::lower_bound(among, relay, {}, &process::Force::relay);
        if (found == among.end() || found->relay != relay) {
            return std::nullopt;
        }
        return found->is_on;
    };
    for (const auto [relay, is_on] : forces_) {
        if (!find(forces, relay).has_value()) {
            log_.add("force", to_string(relay), with_comment(cpu_.setup(), relay) + " is no longer forced", by);
        }
    }
    for (const auto [relay, is_on] : forces) {
        if (find(forces_, relay) != is_on) {
            touched_.push_back({relay});
            log_.add("force", to_string(relay), with_comment(cpu_.setup(), relay) + " is forced " + on_or_off(is_on),
                     by);
        }
    }
    forces_ = forces;
}

void WriteEvents::end_scan() {
    touched_.clear();
    touched_tag_.clear();
    if (!awaited_.is_empty()) {
        awaited_.follow(cpu_.devices(), log_, cpu_.now());
    }
}

bool WriteEvents::has_touched(Range range) const {
    return std::ranges::any_of(touched_, [range](Range one) { return one.overlaps(range); });
}

} // namespace fbsgw
