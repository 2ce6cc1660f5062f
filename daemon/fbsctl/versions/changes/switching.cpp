#include "fbsctl/versions/changes/switching.hpp"

#include "fbsctl/versions/changes/dependents.hpp"
#include "fbsctl/versions/changes/ladder_changes.hpp"

namespace fbsgw::ctl {
namespace {

constexpr std::string_view lua_has_changed = "the Lua program has changed";

void add_writes(const ladder::Program& program, std::span<const std::size_t> networks, ElementSet& written) {
    for (const auto& use : program.uses) {
        if (use.writes && std::ranges::binary_search(networks, std::size_t{use.position.network})) {
            written.add(use.range);
        }
    }
}

ElementSet moved_inputs(const Setup& before, const Setup& after) {
    ElementSet moved;
    const auto add = [&](const process::TerminalSetup& terminal) {
        if (terminal.is_input() && terminal.elements) {
            moved.add(*terminal.elements);
        }
    };
    using InputPlace = std::tuple<std::optional<Range>, PortNumber, unsigned, std::string>;
    const auto place_of = [](const device::DeviceSetup& device, const device::WiredTerminal& wired) {
        return InputPlace{wired.terminal.elements, device.port, device.station, wired.terminal.address};
    };
    std::set<InputPlace> old_places;
    for (const auto& device : before.devices) {
        for (const auto& wired : device.terminals) {
            old_places.insert(place_of(device, wired));
        }
    }
    for (const auto& device : after.devices) {
        for (const auto& wired : device.terminals) {
            if (!old_places.contains(place_of(device, wired))) {
                add(wired.terminal);
            }
        }
    }
    for (const auto& one : after.board.terminals) {
        const auto is_same = [&](const auto& old) {
            return old.terminal.elements == one.terminal.elements && old.is_opened_like(one);
        };
        if (std::ranges::none_of(before.board.terminals, is_same)) {
            add(one.terminal);
        }
    }
    return moved;
}

ElementSet timers_with_other_base(const ladder::TimeBases& before, const ladder::TimeBases& after) {
    constexpr unsigned timer_count = 256;
    ElementSet timers;
    for (unsigned number = 0; number < timer_count; ++number) {
        if (before.of(number) != after.of(number)) {
            timers.add({T(number)});
        }
    }
    return timers;
}

} // namespace

SwitchingCauses::SwitchingCauses(const config::Config& before, const config::Config& after,
                                 std::span<const Range> overwritten) {
    const auto* const old_ladder = before.setup.ladder.program.get();
    const auto* const new_ladder = after.setup.ladder.program.get();
    const auto changed = changed_networks(old_ladder, new_ladder);
    ElementSet written;
    ElementSet reached;
    if (old_ladder != nullptr) {
        add_writes(*old_ladder, changed.before, written);
        add_dependents(*old_ladder, changed.before, reached);
    }
    if (new_ladder != nullptr) {
        add_writes(*new_ladder, changed.after, written);
        add_dependents(*new_ladder, changed.after, reached);
    }
    causes_ = {{written, "a network that writes it has changed"}, {reached, "it depends on a changed network"}};

    const auto add_with_dependents = [&](ElementSet elements, std::string_view words) {
        if (new_ladder != nullptr) {
            add_dependents(*new_ladder, {}, elements);
        }
        causes_.push_back({std::move(elements), words});
    };
    if (before.program != after.program) {
        lua_tags_ = after.setup.uses.assigned_tags;
        add_with_dependents(after.setup.uses.lua_writes, lua_has_changed);
    }
    ElementSet values;
    for (const auto range : overwritten) {
        values.add(ladder::as_contacts(range));
    }
    add_with_dependents(values, "it depends on memory that gets the file's values");
    add_with_dependents(moved_inputs(before.setup, after.setup), "it depends on an input that is new or moves");
    if (old_ladder != nullptr && new_ladder != nullptr) {
        add_with_dependents(timers_with_other_base(old_ladder->options.time_bases, new_ladder->options.time_bases),
                            "it depends on a timer that gets another time base");
    }
}

std::string SwitchingCauses::of(const std::string& name, std::optional<Range> elements) const {
    for (const auto& cause : causes_) {
        if (elements && cause.elements.overlaps(*elements)) {
            return fmt::format("may switch, as {}", cause.words);
        }
    }
    if (lua_tags_.contains(name)) {
        return fmt::format("may switch, as {}", lua_has_changed);
    }
    return "";
}

} // namespace fbsgw::ctl
