#include "cpu/events/output_causes.hpp"

#include "cpu/cpu.hpp"

#include <fmt/core.h>

namespace fbsgw {
namespace {

// One answer takes from a few microseconds to 0.2 ms, and the loop must not be held up for 1 ms.
constexpr unsigned always_explained = 2;
constexpr Duration time_for_explaining = 300us;

} // namespace

OutputCauses::OutputCauses(const Cpu& cpu, const WriteEvents& writes, const OutputWatch& watch)
    : cpu_{cpu}, writes_{writes}, watch_{watch}, were_live_{cpu.image().are_live()},
      interrupts_{cpu.ladder().interrupts()} {}

void OutputCauses::end_scan() {
    were_live_ = cpu_.image().are_live();
    interrupts_ = cpu_.ladder().interrupts();
    has_started_ = false;
    fallbacks_.clear();
    explained_ = 0;
}

OutputCauses::Cause OutputCauses::of(const process::TerminalSetup& output, bool is_released, bool is_on) {
    if (is_released) {
        return {fmt::format("its safe value, as a reload lets go of {} on {}", output.address, output.device)};
    }
    if (!cpu_.image().are_live()) {
        return {"its safe value, as " + why_safe()};
    }
    Cause cause;
    if (output.elements) {
        cause = of(*output.elements, is_on);
    } else if (writes_.has_touched(output.name)) {
        cause = {"written", true};
    } else if (output.is_driven && were_live_) {
        cause = {"the Lua program"};
    }
    if (cause.words.empty() && !were_live_) {
        return {"the outputs have left their safe values"};
    }
    return cause;
}

OutputCauses::Cause OutputCauses::of(Range elements, bool is_on) {
    const auto first = elements.first;
    if (first.is_bit() && cpu_.memory().is_disabled(first)) {
        return {"forced", writes_.has_touched(elements)};
    }
    const auto part = watch_.part_that_changed(elements);
    if (!part) {
        return {};
    }
    if (part == ScanPart::ladder) {
        return {in_ladder(first, is_on)};
    }
    if (part == ScanPart::lua) {
        return {"the Lua program"};
    }
    if (first.area == Area::y && !is_on && cpu_.has_emergency_stop()) {
        return {"M1912, the emergency stop, is on"};
    }
    if (writes_.has_touched(elements)) {
        return {"written", true};
    }
    if (has_started_) {
        return {"the program has started"};
    }
    if (interrupts_ != cpu_.ladder().interrupts() && cpu_.setup().uses.writes.overlaps(elements)) {
        return {"an interrupt routine"};
    }
    return {};
}

std::string OutputCauses::why_safe() const {
    const auto& state = cpu_.state();
    if (cpu_.is_shutting_down()) {
        return "the daemon ends";
    }
    if (cpu_.has_emergency_stop()) {
        return "M1912, the emergency stop, is on";
    }
    if (!state.running) {
        return state.watchdog ? "the program has failed" : "the CPU is in STOP";
    }
    if (state.is_waiting) {
        return "the program waits for a lost input or output";
    }
    if (cpu_.memory().relay(special::outputs_off)) {
        return "M1913 is on";
    }
    return "the program has not started yet";
}

std::string OutputCauses::in_ladder(Element element, bool is_on) {
    if (!element.is_bit() && !holds_relays(element.area)) {
        element.width = Width::word;
    }
    if (const auto* const interpreter = cpu_.ladder().interpreter(); interpreter != nullptr && has_time_to_explain()) {
        if (const auto reasons = ladder::why_changed(*interpreter, element, is_on); !reasons.empty()) {
            auto line = ladder::line_of(interpreter->program(), reasons);
            add_remarks(line, reasons);
            return line;
        }
    }
    return "the ladder";
}

// On the contacts whose change has not come from the plant.
// NOLINTNEXTLINE(misc-no-recursion): reasons are a tree
void OutputCauses::add_remarks(std::string& line, std::span<const ladder::Reason> reasons) const {
    for (const auto& reason : reasons) {
        add_remarks(line, reason.reasons);
        const auto& statement = cpu_.ladder().interpreter()->program().at(reason.position);
        if (reason.kind != ladder::Reason::Kind::change || !statement.is_relay_contact()) {
            continue;
        }
        const auto relay = statement.operands[0].element;
        if (cpu_.memory().is_disabled(relay)) {
            line += fmt::format("; {} is forced", to_string(relay));
        } else if (std::ranges::find(fallbacks_, relay) != fallbacks_.end()) {
            line += fmt::format("; {} has its fallback", to_string(relay));
        }
    }
}

bool OutputCauses::has_time_to_explain() {
    const auto clock = cpu_.setup().ladder.clock;
    if (clock == nullptr) {
        return true;
    }
    if (explained_++ == 0) {
        explaining_since_ = clock();
    }
    return explained_ <= always_explained || clock() - explaining_since_ < time_for_explaining;
}

} // namespace fbsgw
