#include "ladder/run/machine.hpp"

#include "ladder/functions/families.hpp"
#include "ladder/run/timers.hpp"

namespace fbsgw::ladder {
namespace {

constexpr std::size_t work_between_clock_reads = 4096;
constexpr Duration time_for_a_statement = 10ns;

} // namespace

Machine::Machine(const Program& program, RegisterFile& memory, Links& links, Watchdog watchdog, Hardware* hardware)
    : context_{&memory, hardware}, code_{program, context_}, links_{links}, time_bases_{program.options.time_bases},
      watchdog_{watchdog} {}

void Machine::reset(bool knows_inputs) {
    std::ranges::fill(code_.cells, false);
    for (const auto& edge : code_.power_edges) {
        *edge.is_armed = knows_inputs && edge.is_rising;
    }
    code_.relay_edges.reset(knows_inputs);
    for (auto& operation : code_.operations) {
        auto& call = operation.call;
        call.outputs_ = {};
        call.state() = {};
        call.was_on_ = false;
        call.was_off_ = knows_inputs;
    }
    for (auto& details : code_.details) {
        details.visit = OperationDetails::Visit::unknown;
    }
    code_.sequencer.reset();
    start_ = knows_inputs ? Start::run : Start::reload;
    unsettled_scans_ = 0;
    switched_off_ = {};
    is_between_scans_ = false;
    context_.now = Now{Time{}};
    first_scan_ = ++context_.scan + 1;
    main_pass_ = ++context_.pass.number; // one in which no timer has run
    interrupt_passes_.fill(main_pass_);
}

void Machine::begin_scan(Time now) {
    begin_work(now);
    is_between_scans_ = false;
    if (const auto start = std::exchange(start_, Start::none); start != Start::none) {
        clear_leftovers(start == Start::run);
    }
    code_.relay_edges.begin_scan();
}

// For the monitor, the routines before a scan belong to it.
void Machine::begin_work(Time now) {
    began_ = watchdog_.clock == nullptr ? Time{} : watchdog_.clock();
    counted_ = {};
    context_.work = 0;
    context_.now = Now{now};
    if (!is_between_scans_) {
        ++context_.scan;
    }
    follow_disabled_relays();
}

Machine::Failure Machine::run_main_area(Duration since_last_scan) {
    begin_pass(main_pass_, since_last_scan);
    const auto failure = run(0, 0);
    if (!code_.sequencer.is_empty()) {
        end_scan_of_steps();
    }
    return failure;
}

Machine::Failure Machine::run_interrupt(unsigned interrupt) {
    begin_pass(interrupt_passes_[interrupt], interrupt_periods[interrupt]);
    return run(code_.interrupts[interrupt], 1);
}

Machine::Failure Machine::run_between_scans(unsigned interrupt, Time now) {
    if (!is_between_scans_ || now != context_.now.time()) {
        begin_work(now);
        is_between_scans_ = true;
    }
    begin_pass(interrupt_passes_[interrupt], now - std::exchange(interrupt_times_[interrupt], now));
    return run(code_.interrupts[interrupt], 1);
}

void Machine::count_pulse(unsigned input, Time time) {
    for (auto* const call : code_.speed_calls) {
        if (call->element(0) == X(input)) {
            functions::count_pulse(*call, time);
        }
    }
}

void Machine::begin_pass(std::uint64_t& last_pass, Duration since_then) {
    context_.pass = {context_.pass.number + 1, last_pass, since_then};
    last_pass = context_.pass.number;
}

// Relays are seldom disabled, so the coils are rewired then and need not ask in each scan.
void Machine::follow_disabled_relays() {
    auto& memory = *context_.memory;
    if (memory.has_disabled(disabled_)) {
        return;
    }
    disabled_ = memory.disabled_relays();
    for (const auto& coil : code_.coils) {
        code_.gates[coil.gate].to = memory.is_disabled(coil.relay) ? &code_.discarded : &memory.relay_cell(coil.relay);
    }
}

void Machine::run_function(std::uint32_t index) {
    auto& operation = code_.operations[index];
    auto& call = operation.call;
    const auto kind = code_.details[index].function;
    const bool is_enabled = call.is_enabled();
    const bool runs = (is_enabled || kind != Function::Kind::enabled) && bind_indexed(index);
    const bool renews_outputs = kind == Function::Kind::continuous || kind == Function::Kind::compare;
    if ((runs && is_enabled) || renews_outputs || context_.memory->relay(special::idle_outputs_off)) {
        call.outputs_ = {};
    }
    if (runs) {
        operation.run(call);
    }
}

std::uint32_t Machine::run_operation(std::uint32_t index) {
    const auto& operation = code_.operations[index];
    switch (operation.kind) {
    case Operation::Kind::plain_function:
    case Operation::Kind::function: run_function(index); break;
    case Operation::Kind::built_in: return run_built_in(index);
    case Operation::Kind::coil: break;
    case Operation::Kind::network: return enter_network(target_of(index));
    case Operation::Kind::transition: return operation.call.is_enabled() ? run_transition(index) : index;
    }
    return index;
}

std::uint32_t Machine::run_built_in(std::uint32_t index) {
    using Kind = Function::Kind;
    const auto& call = code_.operations[index].call;
    switch (code_.details[index].function) {
    case Kind::enabled:
    case Kind::every_scan:
    case Kind::continuous:
    case Kind::compare: break; // these have a `run`
    case Kind::timer:
    case Kind::counter: run_timer_or_counter(index); break;
    case Kind::link: run_link(index); break;
    case Kind::enable_interrupt:
    case Kind::disable_interrupt: switch_interrupt(index); break;

    case Kind::mc: return call.is_enabled() ? index : switch_off_zone(index);
    case Kind::skp: return call.is_enabled() ? target_of(index) : index;
    case Kind::end: return call.is_enabled() ? end_scan(index) : index;
    case Kind::jump: return call.is_enabled() ? jump(index) : index;
    case Kind::call: return call.is_enabled() ? enter_routine(index) : index;
    case Kind::rts:
    case Kind::rti: return leave_routine();
    case Kind::loop: return open_loop(index);
    case Kind::loop_break: return call.is_enabled() ? close_loop(index, target_of(index), true) : index;
    case Kind::next: return close_loop(index, index, false);

    case Kind::mce:
    case Kind::skpe:
    case Kind::label:
    case Kind::watchdog:
    case Kind::hardware: break;
    }
    return index;
}

Machine::Failure Machine::run(std::uint32_t first, std::size_t depth) {
    failure_ = Failure::none;
    depth_ = depth;
    frames_[depth_] = {};
    open_loops_ = 0;
    outer_jump_ = Code::none;
    entry_ = first;
    const auto scan = context_.scan;
    auto index = first + static_cast<std::uint32_t>(depth); // an interrupt begins behind its label
    for (auto* operation = &code_.operations[index];; ++operation, ++index) {
        if (index >= code_.relay_edges.next_ending()) [[unlikely]] {
            end_edges_before(index);
        }
        if (!operation->gates.empty()) {
            run_gates(operation->gates);
            context_.work += operation->gates.size();
        }
        operation->last_scan = scan;
        if (++context_.work >= work_between_clock_reads && is_watchdog_due()) [[unlikely]] {
            blame_for_watchdog(index);
            return failure_;
        }
        auto& call = operation->call;
        call.is_on_ = *call.inputs_[0];
        operation->first_inputs = static_cast<std::uint8_t>(2 * operation->first_inputs + (call.is_on_ ? 1 : 0));
        if (operation->kind == Operation::Kind::plain_function && call.is_on_) [[likely]] {
            call.outputs_ = {};
            operation->run(call);
            call.note_input(true);
            continue;
        }
        const auto next = run_operation(index);
        call.note_input(call.is_on_);
        if (next == Code::none) {
            return failure_;
        }
        note_edges(index);
        index = next;
        operation = &code_.operations[index];
    }
}

void Machine::end_edges_before(std::uint32_t index) {
    if (!is_in_interrupt()) {
        code_.relay_edges.end_those_before(point_of(index));
    }
}

ScanPoint Machine::point_of(std::uint32_t index) const {
    ScanPoint point{};
    for (std::size_t level = 0; level < depth_; ++level) {
        point[level] = frames_[level + 1].caller;
    }
    point[depth_] = index;
    return point;
}

void Machine::note_edges(std::uint32_t index) {
    const auto& details = code_.details[index];
    if (details.written.empty()) {
        return;
    }
    context_.work += details.written.size();
    if (details.edge_lasts_until_coil) {
        RelayEdges::note_coil(details.written.front());
    } else if (is_in_interrupt()) {
        RelayEdges::note_changes_in_interrupt(details.written, is_between_scans_);
    } else {
        RelayEdges::note_changes(details.written, point_of(index));
    }
}

bool Machine::is_watchdog_due() {
    counted_ += static_cast<Duration::rep>(std::exchange(context_.work, 0)) * time_for_a_statement;
    return (watchdog_.clock == nullptr ? counted_ : scan_time()) >= watchdog_.limit;
}

void Machine::run_timer_or_counter(std::uint32_t index) {
    auto& call = code_.operations[index].call;
    const bool is_timer = code_.details[index].function == Function::Kind::timer;
    if (is_timer && !call.input(0)) {
        clear_timer(call);
        return;
    }
    if (!bind_indexed(index)) {
        return;
    }
    if (is_timer) {
        run_timer(call, time_bases_.of(call.element(0).number));
    } else {
        run_counter(call);
    }
}

void Machine::run_link(std::uint32_t index) {
    auto& call = code_.operations[index].call;
    const auto outputs = links_.run_link(target_of(index), {call.input(0), call.input(1), call.input(2)}, call.now());
    call.outputs_ = {outputs.act, outputs.err, outputs.dn};
    if (const auto step = code_.details[index].step) {
        hide_old_results(index, *step);
    }
}

void Machine::switch_interrupt(std::uint32_t index) {
    const auto& details = code_.details[index];
    if (code_.operations[index].call.is_enabled() && details.target != Code::none) {
        switched_off_[details.target] = details.function == Function::Kind::disable_interrupt;
    }
}

bool Machine::bind_indexed(std::uint32_t index) const {
    const auto& details = code_.details[index];
    for (const auto& operand : details.indexed) {
        // The sum has 16 bits, so an index may be negative.
        const unsigned second = operand.second_index == nullptr ? 0 : *operand.second_index;
        const auto element = operand.base.at((operand.base.number + *operand.index + second) & 0xFFFFU);
        if (!exists(element) || (operand.bound->is_written && special::closed_to_indexed_writes.overlaps({element}))) {
            if (code_.operations[index].call.input(0) || details.function == Function::Kind::compare ||
                details.function == Function::Kind::loop) {
                context_.memory->drive(special::illegal_index, 1);
            }
            return false;
        }
        operand.bound->bind(*context_.memory, element);
    }
    return true;
}

} // namespace fbsgw::ladder
