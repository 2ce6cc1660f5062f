#include "cpu/high_speed_io.hpp"

#include "ladder/interpreter.hpp"

namespace fbsgw {

HighSpeedIo::HighSpeedIo(RegisterFile& memory, process::Board& board, LadderRunner& ladder,
                         const LogicSlot& ladder_slot, RunControl& run, const Time& now)
    : memory_{memory}, board_{board}, ladder_{ladder}, ladder_slot_{ladder_slot}, run_{run}, now_{now} {}

void HighSpeedIo::use(const Setup& setup) {
    auto before = std::exchange(counters_, {});
    in_use_.clear();
    ElementSet inputs;
    for (const auto& wanted : setup.counters) {
        auto& counter = counters_[wanted.number] = std::exchange(before[wanted.number], std::nullopt);
        in_use_.push_back(counter ? &*counter : &counter.emplace(wanted, memory_));
        in_use_.back()->use(wanted, board_);
        for (const auto input : wanted.inputs) {
            if (input) {
                inputs.add({*input});
            }
        }
    }
    for (auto& removed : before) {
        if (removed) {
            removed->copy_value_to_register();
        }
    }
    const auto& program = setup.ladder.program;
    wiring_ = program ? program->options.board : ladder::BoardWiring{};
    ladder_uses_ = program ? program->board : ladder::BoardUses{};
    for (unsigned i = 0; i < ladder::interrupt_inputs; ++i) {
        if (ladder_uses_.interrupting_inputs[i] || ladder_uses_.measured_inputs[i]) {
            inputs.add({X(i)});
        }
    }
    board_.listen(inputs, *this);
}

void HighSpeedIo::copy_counts_to_registers() {
    std::ranges::for_each(in_use_, &process::Counter::copy_value_to_register);
}

bool HighSpeedIo::is_stopped(unsigned counter) const {
    const auto* const interpreter = ladder_.interpreter();
    return counter >= special::hardware_counters && interpreter != nullptr &&
           interpreter->is_switched_off(ladder::counter_interrupt(counter));
}

void HighSpeedIo::take_edge(Element input, process::InputEdge edge) {
    count_edge(input);
    if (input.number >= ladder::interrupt_inputs) {
        return;
    }
    if (ladder_uses_.measured_inputs[input.number] && edge.level) {
        ladder_.interpreter()->count_pulse(input.number, edge.time);
    }
    if (ladder_uses_.interrupting_inputs[input.number]) {
        raise(ladder::edge_interrupt(input.number, edge.level));
    }
}

void HighSpeedIo::count_edge(Element input) {
    for (auto* const counter : in_use_) {
        const auto& setup = counter->setup();
        for (const auto which : process::counter_inputs) {
            if (setup.inputs[which] == input && !is_stopped(setup.number) && counter->take_edge(which)) {
                raise(ladder::counter_interrupt(setup.number));
            }
        }
    }
}

// A routine that has failed, or has set M1912, is the last one.
bool HighSpeedIo::takes_interrupts() const {
    return !ladder_slot_.is_empty() && !ladder_slot_.awaits_first_scan() && run_.executes() && run_.state().running &&
           !memory_.relay(special::emergency_stop);
}

void HighSpeedIo::raise(unsigned interrupt) {
    if (!takes_interrupts() || !ladder_.interpreter()->serves(interrupt)) {
        return;
    }
    is_between_scans_ = true;
    if (auto failure = ladder_.run_interrupt(interrupt, now_)) {
        run_.fail_program(ladder_slot_.name(), std::move(*failure));
    }
    is_between_scans_ = false;
    board_.call_for_scan();
}

std::uint32_t HighSpeedIo::count(unsigned counter) const {
    const auto& one = counters_[counter];
    return one ? one->value() : 0;
}

void HighSpeedIo::set_count(unsigned counter, std::uint32_t value) {
    if (auto& one = counters_[counter]) {
        one->set_chip_value(value);
    }
}

void HighSpeedIo::set_preset(unsigned counter, std::uint32_t value) {
    if (auto& one = counters_[counter]) {
        one->set_chip_preset(value);
    }
}

// No edge arrives during a scan. A newer level than the scan's own would only hide the pulse that it is to see.
void HighSpeedIo::refresh(Range relays) {
    if (relays.first.area == Area::y) {
        board_.send_at_once(relays);
        return;
    }
    for (unsigned i = 0; is_between_scans_ && i < relays.count; ++i) {
        const auto* const input = board_.input_at(relays.first + i);
        if (input != nullptr && input->is_reachable()) {
            memory_.drive(relays.first + i, input->level() ? 1 : 0);
        }
    }
}

} // namespace fbsgw
