#include "ladder/run/sequencer.hpp"

#include <cstring>

namespace fbsgw::ladder {
namespace {

bool goes_off_with_its_step(const Statement& statement) {
    const auto* const function = statement.function;
    if (function == nullptr) {
        return statement.is_out_coil();
    }
    return function->kind == Function::Kind::timer || pulses_relays(*function);
}

bool only_clears(const Statement& statement) {
    return statement.op == Op::out_reset || (statement.function != nullptr && statement.function->name == "RST");
}

} // namespace

Sequencer::Sequencer(const Program& program, RegisterFile& memory) : relays_{&memory.relay_cell(S(0))} {
    for (const auto& process : program.processes) {
        for (auto number = process.steps.front().network; number <= process.stpend; ++number) {
            add_network(program.listing.networks[number]);
        }
    }
    noted_.resize(steps_.size());
    may_be_due_.resize(networks_.size());
    find_drivers(program);
}

void Sequencer::add_network(const Network& network) {
    const auto number = networks_.size();
    auto& added = networks_.emplace_back();
    for (const auto& statement : network.statements) {
        if (!statement.is_step_contact()) {
            continue;
        }
        const auto step = statement.operands[0].element;
        if (statement.contact == Contact::stp) {
            added.step = step;
            steps_.resize(std::max<std::size_t>(steps_.size(), step.number + 1));
            steps_[step.number] = {.is_step = true, .network = number};
        } else {
            added.from.push_back(step);
            steps_[step.number].transition = number;
        }
    }
}

void Sequencer::find_drivers(const Program& program) {
    std::vector<Range> latched;
    for (const auto& use : program.uses) {
        const auto& network = program.listing.networks[use.position.network];
        const auto written = as_contacts(use.range);
        if (!use.writes || !network.is_step() || !holds_relays(written.first.area)) {
            continue;
        }
        if (const auto& statement = program.at(use.position); goes_off_with_its_step(statement)) {
            for (auto number = written.first.number; number < written.end(); ++number) {
                driven_[{written.first.area, Width::bit, number}].steps.push_back(
                    network.statements[0].operands[0].element);
            }
        } else if (!only_clears(statement)) {
            latched.push_back(written);
        }
    }
    for (auto& [relay, driven] : driven_) {
        driven.is_latched = is_among(latched, relay);
    }
}

std::optional<Time> Sequencer::active_since(Element step) const {
    if (!is_active(step)) {
        return std::nullopt;
    }
    return steps_[step.number].since;
}

const StepHistory* Sequencer::history_of(Element relay) const {
    const bool is_step = relay.same_kind(S(0)) && relay.number < steps_.size() && steps_[relay.number].is_step;
    return is_step ? &steps_[relay.number].history : nullptr;
}

void Sequencer::reset() {
    for (auto& step : steps_) {
        step.may_leave = false;
        step.is_switched_on = false;
    }
    for (auto& [relay, driven] : driven_) {
        driven.is_handed_over = false;
    }
    std::ranges::fill(noted_, 0);
    std::ranges::fill(may_be_due_, 1);
    active_steps_ = 0;
    has_changed_ = false;
}

void Sequencer::follow_relays(Time now) {
    if (std::memcmp(relays_, noted_.data(), noted_.size()) == 0) {
        return;
    }
    for (unsigned number = 0; number < steps_.size(); ++number) {
        follow_relay(S(number), now);
    }
}

void Sequencer::follow_relay(Element step, Time now) {
    const bool is_on = relays_[step.number];
    const bool was_on = std::exchange(noted_[step.number], is_on ? 1 : 0) != 0;
    auto& state = steps_[step.number];
    if (is_on == was_on || !state.is_step) {
        return;
    }
    has_changed_ = true;
    may_be_due_[state.network] = 1;
    state.may_leave = false;
    if (is_on) {
        ++active_steps_;
        state.since = now;
        state.has_run = false;
        state.is_switched_on = true; // it may take a coil over from the step before, and be left before it has run
    } else {
        --active_steps_;
    }
}

Sequencer::Due Sequencer::next_due(std::size_t network, std::uint64_t scan) {
    for (;; ++network) {
        const auto* const found = std::memchr(&may_be_due_[network], 1, may_be_due_.size() - network);
        network = static_cast<std::size_t>(static_cast<const std::uint8_t*>(found) - may_be_due_.data());
        const auto& [step, from] = networks_[network];
        if (!step) {
            if (from.empty() || std::ranges::any_of(from, [this](Element source) { return may_leave(source); })) {
                return {network};
            }
        } else if (is_active(*step)) {
            auto& state = steps_[step->number];
            state.may_leave = true;
            const bool is_first_run = !std::exchange(state.has_run, true);
            if (is_first_run) {
                state.history.first_run = scan;
            }
            may_be_due_[state.transition.value_or(network)] = 1;
            return {.network = network, .step = step, .is_first_run = is_first_run};
        } else if (take_left(*step)) {
            return {network, step, true};
        }
        may_be_due_[network] = 0;
    }
}

bool Sequencer::take_left(Element step) {
    return !is_active(step) && std::exchange(steps_[step.number].is_switched_on, false);
}

// By the relays themselves, as a transition may just have changed them.
bool Sequencer::has_active_step(const DrivenRelay& relay) const {
    return std::ranges::any_of(relay.steps, [this](Element step) { return relays_[step.number]; });
}

bool Sequencer::hand_over(Element relay) {
    auto& driven = driven_.at(relay);
    driven.is_handed_over = has_active_step(driven);
    return driven.is_handed_over;
}

bool Sequencer::take_over(Element relay) {
    return std::exchange(driven_.at(relay).is_handed_over, false);
}

void Sequencer::for_each_leftover(const std::function<void(Element)>& visit) const {
    for (const auto& [relay, driven] : driven_) {
        if (!driven.is_latched && !has_active_step(driven)) {
            visit(relay);
        }
    }
}

} // namespace fbsgw::ladder
