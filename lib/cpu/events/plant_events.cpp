#include "cpu/events/plant_events.hpp"

#include "base/text.hpp"
#include "cpu/cpu.hpp"
#include "cpu/events/element_words.hpp"

namespace fbsgw {
namespace {

// A tag that fills an X or a Y goes by that.
std::string subject_of_terminal(const process::TerminalSetup& terminal) {
    const auto& elements = terminal.elements;
    if (elements && elements->first.is_bit() && (elements->first.area == Area::x || elements->first.area == Area::y)) {
        return to_string(elements->first);
    }
    return terminal.name;
}

// Nothing while the program has its reading, or holds it. A tag does not wait until it is lost.
std::optional<bool> fallback_in_use(const process::Terminal& input) {
    const auto& setup = input.setup();
    const bool waits = setup.kind == process::TerminalSetup::Kind::input && !input.reading().empty();
    if (!(waits ? input.is_lost() : input.is_failing()) || !setup.fallback || !*setup.fallback) {
        return std::nullopt;
    }
    return (**setup.fallback).at(0) != 0;
}

} // namespace

PlantEvents::PlantEvents(Cpu& cpu, process::ProcessImage& image)
    : cpu_{cpu}, log_{cpu.events()}, image_{image}, writes_{cpu}, watch_{cpu.memory()}, causes_{cpu, writes_, watch_} {
    follow_terminals();
    for (const auto* const input : image_.terminals().inputs) {
        known(input->setup()).value = input->reading();
    }
    for (const auto* const output : image_.terminals().outputs) {
        known(output->setup()).value = output->wanted();
    }
    image_.observe(this);
    cpu_.devices().watch_states([this](const device::Device& device) { on_device(device); });
}

PlantEvents::~PlantEvents() {
    image_.observe(nullptr);
    cpu_.devices().watch_states({});
}

// After a reload that has moved an output, two terminals have its name for a moment.
PlantEvents::Known& PlantEvents::known(const process::TerminalSetup& terminal) {
    return terminals_[terminal.name + ' ' + terminal.device + ' ' + terminal.address];
}

void PlantEvents::follow_terminals() {
    std::vector<Range> watched;
    ElementSet wired;
    for (const auto* const output : image_.terminals().outputs) {
        known(output->setup()).setup = output->setup();
        if (const auto& elements = output->setup().elements) {
            watched.push_back(*elements);
            wired.add(*elements);
        }
    }
    relays_without_terminal_ = {};
    for (unsigned i = 0; i < output_relays.count; ++i) {
        if (const Range relay{Y(i)}; cpu_.setup().uses.writes.overlaps(relay) && !wired.overlaps(relay)) {
            watched.push_back(relay);
            relays_without_terminal_.add(relay);
        }
    }
    watch_.watch(std::move(watched));
    with_fallback_.clear();
    for (const auto* const input : image_.terminals().inputs) {
        if (const auto& setup = input->setup(); setup.is_switch && setup.fallback && *setup.fallback) {
            with_fallback_.emplace_back(input, &known(setup));
        }
    }
}

// An analog input changes all the time. It is for the trends.
void PlantEvents::on_input(const process::Terminal& input) {
    const auto& setup = input.setup();
    if (!setup.is_switch || input.reading().empty()) {
        return;
    }
    const auto before = std::exchange(known(setup).value, input.reading());
    const bool is_on = input.reading()[0] != 0;
    if (before == input.reading() || (before.empty() && !is_on)) {
        return;
    }
    auto text = name_of(setup) + ' ' + on_or_off(is_on);
    if (before.empty()) {
        text += ", at its first reading";
    }
    if (image_.is_forced(input)) {
        text += ", but it is forced";
    }
    log_.add("input", subject_of_terminal(setup), std::move(text));
}

void PlantEvents::on_output(const process::Output& output) {
    const auto& setup = output.setup();
    if (setup.kind != process::TerminalSetup::Kind::heartbeat) {
        auto& its = known(setup);
        its.last_commit = commits_.size();
        commits_.push_back({&its, output.wanted(), output.is_released()});
    }
}

void PlantEvents::on_loss(const std::string& device, const std::string& text) {
    log_.add("device", device, text);
}

void PlantEvents::on_device(const device::Device& device) {
    const auto& name = device.name();
    const auto& health = device.health();
    if (health.state == device::DeviceHealth::State::offline && lost_devices_.insert(name).second) {
        log_.add("device", name,
                 health.last_fault ? name + " is lost: " + link::describe(health.last_fault) : name + " is lost");
    } else if (health.state == device::DeviceHealth::State::online && lost_devices_.erase(name) != 0) {
        log_.add("device", name, name + " is back");
    }
}

void PlantEvents::end_scan() {
    watch_.look(ScanPart::other);
    if (const bool is_on = cpu_.memory().relay(special::outputs_off); std::exchange(are_outputs_off_, is_on) != is_on) {
        log_.add("cpu", "cpu", is_on ? "M1913 is on, so the outputs have their safe values" : "M1913 is off again");
    }
    if (!with_fallback_.empty()) {
        report_fallbacks();
    }
    if (!commits_.empty()) {
        report_commits();
    }
    if (!watch_.changes().empty()) {
        report_relays_without_terminal();
        watch_.end_scan();
    }
    writes_.end_scan();
    causes_.end_scan();
}

void PlantEvents::report_fallbacks() {
    for (const auto& [input, its] : with_fallback_) {
        const auto fallback = fallback_in_use(*input);
        const bool reads_on = !input->reading().empty() && input->reading()[0] != 0;
        const bool has_fallback = fallback.value_or(reads_on) != reads_on;
        if (std::exchange(its->has_fallback, has_fallback) == has_fallback) {
            continue;
        }
        const auto& setup = input->setup();
        auto text = name_of(setup) + ' ' + on_or_off(fallback.value_or(reads_on));
        text += has_fallback ? ": its fallback, as it cannot be read" : ": it can be read again";
        if (image_.is_forced(*input)) {
            text += ", but it is forced";
        }
        log_.add("input", subject_of_terminal(setup), std::move(text));
        if (has_fallback && setup.elements) {
            causes_.note_fallback(setup.elements->first);
        }
    }
}

void PlantEvents::report_commits() {
    for (std::size_t i = 0; i < commits_.size(); ++i) {
        const auto& [output, value, is_released] = commits_[i];
        const auto& setup = output->setup;
        auto before = std::exchange(output->value, value);
        before.resize(value.size()); // an output starts from 0
        if (before == value) {
            continue;
        }
        auto text = name_of(setup) + ' ';
        if (!setup.is_switch) {
            text += words_of(setup, before) + " -> ";
        }
        text += words_of(setup, value);
        // Only FUN 74 commits before the end of a scan. The memory no longer shows why.
        const auto cause =
            i == output->last_commit ? causes_.of(setup, is_released, value[0] != 0) : OutputCauses::Cause{"FUN 74"};
        report_output(subject_of_terminal(setup), std::move(text), cause);
    }
    commits_.clear();
}

void PlantEvents::report_relays_without_terminal() {
    for (const auto& [relay, change] : watch_.changes()) {
        if (!relays_without_terminal_.overlaps({relay})) {
            continue;
        }
        if (const bool is_on = cpu_.memory().relay(relay); is_on != (change.before != 0)) {
            report_output(to_string(relay), with_comment(cpu_.setup(), relay) + ' ' + on_or_off(is_on),
                          causes_.of({relay}, is_on));
        }
    }
}

void PlantEvents::report_output(std::string subject, std::string text, const OutputCauses::Cause& cause) {
    if (!cause.words.empty()) {
        append(text, {": ", cause.words});
    }
    log_.add("output", std::move(subject), std::move(text), cause.is_by_actor ? log_.actor() : "");
}

// "Y1 (Pump 2)", "rack.pump", or "rack.pump in Y1 (Pump 2)"
std::string PlantEvents::name_of(const process::TerminalSetup& terminal) const {
    if (!terminal.elements) {
        return terminal.name;
    }
    auto name = with_comment(cpu_.setup(), terminal.elements->first);
    return terminal.name.find('.') == std::string::npos ? name : terminal.name + " in " + name;
}

std::string PlantEvents::words_of(const process::TerminalSetup& output, const process::Value& value) const {
    if (output.is_switch) {
        return on_or_off(value[0] != 0);
    }
    if (const auto* const tag = cpu_.devices().find(output.name);
        tag != nullptr && device::raw_size(tag->setup()) == value.size()) {
        return device::in_words(tag->setup(), value);
    }
    return std::to_string(device::join_words(ConstWords{value}.first(std::min<std::size_t>(value.size(), 4))));
}

} // namespace fbsgw
