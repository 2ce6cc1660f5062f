#include "cpu/run_control.hpp"

#include "base/text.hpp"

namespace fbsgw {
namespace {

using Interlock = process::Interlock;

} // namespace

void RunControl::resume(const KeptState& kept) {
    if (kept.is_stopped) {
        state_.command(false);
    }
    if (kept.has_started_in_stop) {
        state_.running = false;
    }
    if (kept.is_waiting) {
        interlock_.resume_waiting(now_);
        lost_terminal_ = "an input or output";
    }
}

void RunControl::change_to_run() {
    mode_ = Mode::run;
    state_.watchdog = false;
    program_error_.clear();
    events_.add("cpu", "cpu", "the CPU is in RUN", events_.actor());
    if (changes_logged_.admits(now_)) {
        host_.report(Severity::info, "the CPU is in RUN");
    }
}

void RunControl::change_to_stop() {
    mode_ = Mode::stop;
    if (is_shutting_down_) {
        events_.add("cpu", "cpu", "the CPU is in STOP, as the daemon ends");
    } else {
        events_.add("cpu", "cpu", "the CPU is in STOP", state_.is_told_to_stop ? events_.actor() : "");
    }
    if (!is_shutting_down_ && changes_logged_.admits(now_)) {
        host_.report(Severity::info, "the CPU is in STOP; the slaves go on answering");
    }
}

void RunControl::fail_program(std::string_view what, std::string cause) {
    program_error_ = std::move(cause);
    state_.running = false;
    state_.watchdog = true;
    auto text = fmt::format("{} failed: {}", what, program_error_);
    host_.report(Severity::error, text);
    events_.add("fault", "cpu", std::move(text));
}

void RunControl::stop_for_emergency() {
    state_.running = false;
    program_error_ = "M1912, the emergency stop, is on, so every Y is off; RUN, or 'fbsctl run', clears it";
    host_.report(Severity::error, program_error_);
    events_.add("fault", "cpu", program_error_);
}

void RunControl::follow_terminals(Interlock::Facts facts, const process::Terminal* lost) {
    facts.is_told_to_run = std::exchange(state_.is_told_to_run, false);
    if (!state_.running) {
        return;
    }
    const auto before = interlock_.state();
    interlock_.follow(facts, now_);
    if (interlock_.state() == Interlock::State::lost && lost != nullptr) {
        lost_terminal_ = fmt::format("{} on {}", lost->setup().name, lost->setup().device);
    }
    if (interlock_.state() != before) {
        log_wait(before);
    }
}

void RunControl::log_wait(Interlock::State before) {
    const auto present = interlock_.state();
    if (before == Interlock::State::paused && present == Interlock::State::starting) {
        const auto* const text = "the program waits: the inputs that the reload has added do not answer";
        host_.report(Severity::error, text);
        events_.add("cpu", "cpu", text);
    }
    const bool was_waiting = state_.is_waiting;
    if (interlock_.is_waiting()) {
        events_.add("cpu", "cpu", "the program waits: " + waiting_cause());
    } else if (was_waiting) {
        events_.add("cpu", "cpu", "the program starts again",
                    before == Interlock::State::manual ? events_.actor() : "");
    }
    if (interlock_.is_waiting() && waits_logged_.admits(now_)) {
        const auto severity = present == Interlock::State::lost ? Severity::error : Severity::info;
        host_.report(severity, "the program waits: " + waiting_cause());
    } else if (!interlock_.is_waiting() && was_waiting && waits_logged_.admits(now_)) {
        host_.report(Severity::info, "the program starts again");
    }
}

std::string RunControl::waiting_cause() const {
    if (!state_.running) {
        return {};
    }
    switch (interlock_.state()) {
    case Interlock::State::starting:
    case Interlock::State::paused: return "its inputs have not been read yet";
    case Interlock::State::running: break;
    case Interlock::State::lost: return lost_terminal_ + " is lost, so the outputs have their safe values";
    case Interlock::State::recovering: {
        const auto left = std::chrono::ceil<std::chrono::seconds>(std::max(interlock_.next_change() - now_, 1ns));
        return fmt::format("{} was lost; the program starts again in {}", lost_terminal_, to_string(left));
    }
    case Interlock::State::manual: return lost_terminal_ + " was lost; RUN, or 'fbsctl run', starts the program again";
    }
    return {};
}

RunControl::Transition RunControl::follow_execution() {
    if (!state_.running) {
        interlock_.reset();
    }
    state_.is_waiting = interlock_.is_waiting();
    const auto before = execution_;
    if (solves() || is_paused()) {
        execution_ = Execution::executing;
    } else if (before == Execution::executing || !state_.is_executing()) {
        execution_ = Execution::halted;
    }
    if (execution_ == before) {
        return Transition::none;
    }
    switch (before) {
    case Execution::powering_up: return executes() ? Transition::start_at_power_up : Transition::none;
    case Execution::executing: return Transition::stop;
    case Execution::halted: break;
    }
    return Transition::start;
}

} // namespace fbsgw
