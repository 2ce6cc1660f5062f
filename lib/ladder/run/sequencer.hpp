// Knows which steps are active, and so which networks of the processes a scan has to run.
#pragma once

#include "ladder/program.hpp"
#include "memory/register_file.hpp"

#include <functional>

namespace fbsgw::ladder {

// Its relay is a coil in all but name.
inline bool pulses_relays(const Function& function) {
    return function.switch_off != nullptr || function.name == "DIFU" || function.name == "DIFD";
}

// Its networks are those from each initial step to its STPEND, counted from 0.
class Sequencer {
public:
    // A network in which the scan has something to do.
    struct Due {
        std::size_t network = 0;
        std::optional<Element> step{}; // if it begins with STP
        bool has_been_left = false;    // then it must not run, but be switched off
        bool is_first_run = false;     // of this visit
    };

    Sequencer(const Program& program, RegisterFile& memory);

    [[nodiscard]] bool is_empty() const { return networks_.empty(); }
    [[nodiscard]] std::size_t network_of(Element step) const { return steps_[step.number].network; }
    [[nodiscard]] std::optional<Time> active_since(Element step) const;
    [[nodiscard]] std::size_t active_steps() const { return active_steps_; }

    [[nodiscard]] const StepHistory* history_of(Element relay) const;
    StepHistory& history(Element step) { return steps_[step.number].history; }

    // The power of FROM: the step is active, and has run since it was entered.
    [[nodiscard]] const bool& may_leave(Element step) const { return steps_[step.number].may_leave; }
    // Until the step has run once more.
    void hold(Element step) { steps_[step.number].may_leave = false; }

    // Forgets which steps were active.
    void reset();
    // Looks at the S relays, which anything may have written.
    void follow_relays(Time now);
    void follow_relay(Element step, Time now);
    // Whether a step has changed since this was last asked.
    bool take_change() { return std::exchange(has_changed_, false); }

    // The first from `network` on. There always is one, as STPEND counts.
    Due next_due(std::size_t network, std::uint64_t scan);
    // Whether a step that has been left is still to be switched off. It says so only once.
    bool take_left(Element step);

    // A step drives the relays that go off when it is left: those of its OUT coils, timers and pulsing functions.
    // If an active step drives this one, it is left to that step, which take_over() then tells.
    bool hand_over(Element relay);
    bool take_over(Element relay);
    // Those that only idle steps drive, and that no step latches.
    void for_each_leftover(const std::function<void(Element)>& visit) const;

private:
    struct StepState {
        bool is_step = false;
        std::size_t network = 0;
        std::optional<std::size_t> transition{}; // the network of its FROM
        bool may_leave = false;
        bool has_run = false;        // in this visit
        bool is_switched_on = false; // its coils and timers may be on
        Time since{};
        StepHistory history{};
    };

    struct ProcessNetwork {
        std::optional<Element> step{};
        std::vector<Element> from{}; // with neither, it always runs
    };

    struct DrivenRelay {
        std::vector<Element> steps{};
        bool is_latched = false; // a step may also set it, and then it is meant to outlast that step
        bool is_handed_over = false;
    };

    [[nodiscard]] bool has_active_step(const DrivenRelay& relay) const;
    void add_network(const Network& network);
    void find_drivers(const Program& program);
    [[nodiscard]] bool is_active(Element step) const { return noted_[step.number] != 0; }

    const bool* relays_;
    // By relay, up to the highest step. Bytes let memcmp and memchr pass over hundreds of idle steps at once.
    std::vector<StepState> steps_;
    std::vector<std::uint8_t> noted_;
    std::vector<ProcessNetwork> networks_;
    std::vector<std::uint8_t> may_be_due_; // by network
    std::size_t active_steps_ = 0;
    bool has_changed_ = false;

    std::map<Element, DrivenRelay> driven_;
};

} // namespace fbsgw::ladder
