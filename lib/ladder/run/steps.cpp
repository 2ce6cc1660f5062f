// The Machine's step ladder: entering a step, leaving it, and the transitions.
#include "ladder/run/machine.hpp"

namespace fbsgw::ladder {
namespace {

// FBs manual, 2-6.
constexpr Element too_many_active_steps = M(1968);
constexpr std::size_t most_active_steps = 16;

// A process whose conditions all hold never rests. After so many scans in a row it has to wait for `scan_time`.
constexpr unsigned most_scans_to_settle = 16;

} // namespace

// What is retentive may be left over from a step that is idle now, or from a function that will not run.
void Machine::clear_leftovers(bool begins_run) {
    auto& memory = *context_.memory;
    code_.sequencer.for_each_leftover([&memory](Element relay) {
        memory.drive(relay, 0);
        if (relay.area == Area::t) {
            memory.drive(RT(relay.number), 0);
        }
    });
    for (std::uint32_t index = 0; index < code_.details.size(); ++index) {
        const auto& details = code_.details[index];
        auto& call = code_.operations[index].call;
        if (details.switch_off != nullptr && (begins_run || (details.step && !memory.relay(*details.step)))) {
            details.switch_off(call);
        }
        const auto* const statement = details.own.statement;
        if (begins_run && statement != nullptr && statement->function->begin_run != nullptr && bind_indexed(index)) {
            statement->function->begin_run(call);
        }
    }
}

std::uint32_t Machine::enter_network(std::size_t network) {
    auto& sequencer = code_.sequencer;
    for (;; ++network) {
        sequencer.follow_relays(context_.now.time());
        const auto due = sequencer.next_due(network, context_.scan);
        network = due.network;
        if (!due.step || !due.has_been_left) {
            if (due.is_first_run) {
                take_over_coils(network);
            }
            process_network_ = network;
            return code_.process_networks[network];
        }
        switch_off_step(*due.step, code_.process_networks[network]);
    }
}

// They were kept on only so as not to blink. The step must find them off, or one that holds itself would stay on.
void Machine::take_over_coils(std::size_t network) {
    const auto& operations = code_.process_networks;
    for (const auto& coil : between_operations(code_.coils, operations[network], operations[network + 1])) {
        if (coil.is_out_coil && code_.sequencer.take_over(coil.relay)) {
            *code_.gates[coil.gate].to = false;
        }
    }
}

bool Machine::is_taken(const Route& route, std::uint32_t network) const {
    return std::ranges::all_of(route.from, [&](Element step) { return code_.sequencer.may_leave(step); }) &&
           std::ranges::all_of(route.branch_ends, [&](std::uint32_t end) { return live({network, end}).power; });
}

// One press of a button moves a process by one transition. Steps that were waiting already all see the edge.
bool Machine::has_spent_edge(const Route& route) {
    const auto is_spent = [this](Element relay) {
        return code_.relay_edges.within({relay}).front().fired_in == context_.scan;
    };
    const auto is_new = [this](Element step) { return code_.sequencer.history(step).entered_by.scan == context_.scan; };
    return std::ranges::any_of(route.edges, is_spent) && std::ranges::any_of(route.from, is_new);
}

void Machine::spend_edges(const Route& route) {
    for (const auto relay : route.edges) {
        if (auto& edge = code_.relay_edges.within({relay}).front(); edge.has_risen || edge.has_fallen) {
            edge.fired_in = context_.scan;
        }
    }
}

std::uint32_t Machine::run_transition(std::uint32_t index) {
    const auto& transition = *code_.transitions[code_.details[index].target];
    std::array<const Route*, most_branches_in_a_line> taken{};
    std::size_t count = 0;
    for (const auto& route : transition.routes) {
        if (is_taken(route, transition.position.network) && !has_spent_edge(route)) {
            taken[count++] = &route;
        }
    }
    if (count == 0) {
        return index;
    }
    auto& sequencer = code_.sequencer;
    for (const auto* const route : std::span{taken}.first(count)) {
        spend_edges(*route);
        for (const auto step : route->from) {
            switch_step(step, false, index);
        }
    }
    for (const auto step : transition.to) {
        switch_step(step, true, index);
    }
    // Only now, so that a coil which the next step has too stays on.
    for (const auto* const route : std::span{taken}.first(count)) {
        for (const auto step : route->from) {
            if (sequencer.take_left(step) || std::ranges::count(transition.to, step) != 0) {
                switch_off_step(step, index);
            }
        }
    }
    // Of a selective divergence, only the first branch that has power counts.
    return enter_network(process_network_ + 1);
}

void Machine::switch_step(Element step, bool on, std::uint32_t index) {
    auto& history = code_.sequencer.history(step);
    auto& firing = on ? history.entered_by : history.left_by;
    firing = {code_.transitions[target_of(index)], context_.scan};
    context_.memory->drive(step, on ? 1 : 0);
    code_.sequencer.follow_relay(step, context_.now.time());
    RelayEdges::note_changes(code_.relay_edges.within({step}), point_of(index));
}

// `index` is where the scan is.
void Machine::switch_off_step(Element step, std::uint32_t index) {
    const auto network = code_.sequencer.network_of(step);
    code_.sequencer.history(step).switched_off = context_.scan;
    const auto first = code_.process_networks[network];
    const auto end = code_.process_networks[network + 1];
    for (const auto& coil : between_operations(code_.coils, first, end)) {
        if (coil.is_out_coil && !code_.sequencer.hand_over(coil.relay)) {
            *code_.gates[coil.gate].to = false;
        }
    }
    for (auto inside = first + 1; inside < end; ++inside) {
        leave_function(inside);
        RelayEdges::note_changes(code_.details[inside].written, point_of(index));
    }
    if (context_.memory->relay(special::zones_forget_edges)) {
        forget_edges(first, end);
    }
    context_.work += end - first;
}

void Machine::leave_function(std::uint32_t index) {
    auto& details = code_.details[index];
    auto& call = code_.operations[index].call;
    auto& memory = *context_.memory;
    std::bitset<32> kept; // of its pulsed relays
    for (unsigned i = 0; i < details.pulsed.count; ++i) {
        kept[i] = memory.relay(details.pulsed.first + i) && code_.sequencer.hand_over(details.pulsed.first + i);
    }
    switch_off_function(index);
    for (unsigned i = 0; i < details.pulsed.count; ++i) {
        memory.drive(details.pulsed.first + i, kept[i] ? 1 : 0);
    }
    // So that each entry starts it.
    if (details.function == Function::Kind::link) {
        links_.run_link(details.target, {}, call.now());
        details.visit = OperationDetails::Visit::not_started;
    }
    // The contact would have opened in the next scan, also if the step has lasted only for one.
    if (details.follows_edge_contact) {
        call.note_input(false);
    }
}

// A link starts only at the scan's end. Until then its outputs and the port's relays tell of an earlier
// transaction, which must not end this visit of the step.
void Machine::hide_old_results(std::uint32_t index, Element step) {
    using enum OperationDetails::Visit;
    auto& visit = code_.details[index].visit;
    auto& call = code_.operations[index].call;
    if (visit != started && call.input(0)) {
        visit = started;
        call.outputs_ = {};
        code_.sequencer.hold(step);
        call.wake_in({});
    } else if (visit == not_started) {
        call.outputs_ = {};
    }
}

// What follows from a change of steps should not have to wait for `scan_time`.
void Machine::end_scan_of_steps() {
    auto& sequencer = code_.sequencer;
    sequencer.follow_relays(context_.now.time());
    context_.memory->drive(too_many_active_steps, sequencer.active_steps() > most_active_steps ? 1 : 0);
    if (!sequencer.take_change()) {
        unsettled_scans_ = 0;
    } else if (unsettled_scans_ < most_scans_to_settle) {
        ++unsettled_scans_;
        context_.now.wake_at(context_.now.time());
    }
}

} // namespace fbsgw::ladder
