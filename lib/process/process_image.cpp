#include "process/process_image.hpp"

#include "memory/special.hpp"

#include <fmt/core.h>

#include <map>

namespace fbsgw::process {

using Kind = TerminalSetup::Kind;

std::string list_of(std::span<const std::string> names, std::size_t most_named) {
    std::string list;
    for (const auto& name : names.first(std::min(names.size(), most_named))) {
        list += (list.empty() ? "" : ", ") + name;
    }
    if (names.size() > most_named) {
        list += fmt::format(" and {} more", names.size() - most_named);
    }
    return list;
}

void ProcessImage::collect_terminals() {
    terminals_ = {};
    for (auto* const source : sources_) {
        source->add_terminals(terminals_);
    }
    waiting_offs_.assign(terminals_.outputs.begin(), terminals_.outputs.end());
    undriven_ = {};
    for (const auto* const output : terminals_.outputs) {
        if (const auto& setup = output->setup(); setup.elements && !setup.is_driven) {
            undriven_.add(*setup.elements);
        }
    }
}

bool ProcessImage::is_forced(const Terminal& terminal) const {
    const auto& elements = terminal.setup().elements;
    return elements && elements->first.is_bit() && memory_.is_disabled(elements->first);
}

bool ProcessImage::is_excused(const Terminal& terminal) const {
    const auto& setup = terminal.setup();
    return setup.fallback || is_forced(terminal) ||
           std::ranges::any_of(setup.ok_relays, [this](Element relay) { return !memory_.relay(relay); });
}

Readiness ProcessImage::latch_terminals(Time now) {
    Readiness readiness;
    for (auto* const input : terminals_.inputs) {
        follow_loss(*input, readiness, now);
        latch(*input);
        if (observer_ != nullptr && input->take_news()) {
            observer_->on_input(*input);
        }
        if (!input->reading().empty() || input->is_lost() || is_forced(*input)) {
            continue;
        }
        if (!is_excused(*input)) {
            readiness.is_any_unread = readiness.needs_unread = true;
        } else if (!input->is_failing()) {
            readiness.is_any_unread = true;
        }
    }
    Readiness without_effect;
    for (auto* const output : terminals_.outputs) {
        follow_loss(*output, output->is_released() ? without_effect : readiness, now);
    }
    log_losses(now);
    return readiness;
}

void ProcessImage::follow_loss(Terminal& terminal, Readiness& readiness, Time now) {
    const auto lost_at = terminal.lost_at();
    if (terminal.is_lost() != (now >= lost_at)) {
        terminal.set_lost(now >= lost_at);
        changed_.push_back(&terminal);
    }
    if (!terminal.is_lost()) {
        next_scan_ = std::min(next_scan_, lost_at);
    }
    if (!terminal.is_failing() || is_excused(terminal)) {
        return;
    }
    readiness.is_any_failing = true;
    if (terminal.is_lost() && readiness.lost == nullptr) {
        readiness.lost = &terminal;
    }
}

void ProcessImage::latch(const Terminal& input) {
    const auto& setup = input.setup();
    if (setup.kind != Kind::input || !setup.elements) {
        return;
    }
    const auto& fallback = setup.fallback;
    const bool falls_back = (input.is_lost() || input.reading().empty()) && fallback && *fallback;
    const auto& value = falls_back ? **fallback : input.reading();
    for (unsigned i = 0; i < value.size(); ++i) {
        memory_.drive(setup.elements->first + i, value[i]);
    }
}

// One line for each device.
void ProcessImage::log_losses(Time now) {
    if (changed_.empty()) {
        return;
    }
    std::map<std::pair<std::string, std::string>, std::vector<std::string>> by_device_and_fault;
    for (const auto* const terminal : std::exchange(changed_, {})) {
        const auto& setup = terminal->setup();
        by_device_and_fault[{setup.device, terminal->is_lost() ? terminal->fault() : ""}].push_back(setup.name);
    }
    for (const auto& [key, names] : by_device_and_fault) {
        const auto& [device, fault] = key;
        const auto text = fault.empty() ? fmt::format("{}: back again: {}", device, list_of(names))
                                        : fmt::format("{}: lost: {} ({})", device, list_of(names), fault);
        if (observer_ != nullptr) {
            observer_->on_loss(device, text);
        }
        if (losses_logged_.admits(now)) {
            host_.report(fault.empty() ? Severity::info : Severity::error, text);
        }
    }
}

void ProcessImage::commit_outputs(Time now) {
    const Scan scan{++scans_, now};
    for (auto* const output : terminals_.outputs) {
        if (are_live_ && !output->is_released()) {
            drive(*output, scan);
        } else if (const auto& safe = output->setup().safe) {
            commit(*output, *safe, scan);
        } else {
            output->hold();
        }
        output->repeat_if_due(scan);
        next_scan_ = std::min(next_scan_, output->next_repeat());
        log_difference(*output, now);
    }
    drop_old_changes(now);
    waiting_offs_.clear();
    std::ranges::copy_if(terminals_.outputs, std::back_inserter(waiting_offs_),
                         [](const Output* output) { return output->oldest_off() != no_scan; });
    for (auto* const source : sources_) {
        source->follow_commit(now);
    }
}

std::optional<Scan> ProcessImage::begin_early_commit(Time now) {
    if (!are_live_ || memory_.relay(special::outputs_off) || memory_.relay(special::emergency_stop)) {
        return std::nullopt;
    }
    return Scan{++scans_, now};
}

void ProcessImage::commit_early(Output& output, Scan scan) {
    if (output.is_released()) {
        return;
    }
    drive(output, scan);
    if (output.oldest_off() != no_scan && std::ranges::find(waiting_offs_, &output) == waiting_offs_.end()) {
        waiting_offs_.push_back(&output);
    }
}

void ProcessImage::drive(Output& output, Scan scan) {
    const auto& setup = output.setup();
    if (scan.time >= output.rests_until && setup.kind == Kind::heartbeat) {
        output.assigned = output.assigned == Value{1} ? Value{0} : Value{1};
        output.rests_until = scan.time + setup.beat;
    }
    if (scan.time < output.rests_until) {
        next_scan_ = std::min(next_scan_, output.rests_until);
    }
    if (!setup.elements) {
        if (!output.assigned.empty()) {
            commit(output, output.assigned, scan);
        } else if (setup.safe) {
            commit(output, *setup.safe, scan);
        }
        return;
    }
    if (scan.time < output.rests_until) {
        return;
    }
    value_.clear();
    for (unsigned i = 0; i < setup.elements->count; ++i) {
        const auto element = setup.elements->first + i;
        const auto bits = memory_.read(element);
        value_.push_back(static_cast<std::uint16_t>(setup.is_switch ? std::min(bits, 1U) : bits));
        if (element.width == Width::dword) {
            value_.push_back(static_cast<std::uint16_t>(bits >> 16));
        }
    }
    commit(output, value_, scan);
}

// A pulse that has waited for an off must not leave once that off is dropped.
void ProcessImage::drop_old_changes(Time now) {
    auto dropped_off = no_scan;
    for (auto* const output : terminals_.outputs) {
        if (!are_live_ || output->is_released() || output->is_behind(now)) {
            const auto off = output->keep_newest();
            dropped_off = std::min(dropped_off, output->is_lost() ? no_scan : off);
        }
    }
    if (dropped_off != no_scan) {
        for (auto* const output : terminals_.outputs) {
            output->drop_pulses_from(dropped_off);
        }
    }
}

void ProcessImage::log_difference(const Output& output, Time now) {
    const auto& setup = output.setup();
    if (output.difference().empty()) {
        if (output.is_confirmed() && !differing_.empty()) {
            differing_.erase(setup.name);
        }
    } else if (differing_.insert(setup.name).second && differences_logged_.admits(now)) {
        host_.report(Severity::warning, fmt::format("{}: {}: {}; 'fbsctl io' shows both values", setup.device,
                                                    setup.name, output.difference()));
    }
}

std::uint64_t ProcessImage::oldest_waiting_off(const std::function<bool(const Output&)>& is_in_request) const {
    auto oldest = no_scan;
    for (const auto* const output : waiting_offs_) {
        if (!output->is_lost()) {
            oldest = std::min(oldest, output->oldest_off(is_in_request(*output)));
        }
    }
    return oldest;
}

std::set<std::string> ProcessImage::driven_outputs() const {
    std::set<std::string> driven;
    for (const auto* const output : terminals_.outputs) {
        if (output->setup().is_driven) {
            driven.insert(output->setup().name);
        }
    }
    return driven;
}

std::vector<std::string> ProcessImage::unsafe_outputs() const {
    std::vector<std::string> names;
    for (const auto* const output : terminals_.outputs) {
        if ((!are_live_ || output->is_released()) && !output->wanted().empty() && !output->is_confirmed()) {
            names.push_back(fmt::format("{} on {}", output->setup().name, output->setup().device));
        }
    }
    for (const auto* const source : sources_) {
        source->add_unsafe(names);
    }
    return names;
}

} // namespace fbsgw::process
