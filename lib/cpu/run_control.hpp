// Decides whether the program runs: RUN and STOP, a failure, the emergency stop, and the wait for inputs and outputs.
#pragma once

#include "base/events/event_log.hpp"
#include "base/rate_limit.hpp"
#include "cpu/kept_state.hpp"
#include "line/host.hpp"
#include "memory/run_state.hpp"
#include "process/interlock.hpp"

namespace fbsgw {

// It only decides, and tells the logs. The CPU does what follows for the memory, the programs and the instructions.
class RunControl {
public:
    // `now` is the CPU's clock.
    RunControl(bool starts_in_stop, Host& host, EventLog& events, const Time& now)
        : host_{host}, events_{events}, now_{now}, state_{.running = !starts_in_stop} {}

    void resume(const KeptState& kept);
    // A command changes this. The next scan follows it.
    [[nodiscard]] RunState& state() { return state_; }
    void shut_down() { is_shutting_down_ = true; }

    // The steps of a scan, in this order. The first is true if the CPU has changed to RUN.
    bool follow_run() {
        if (is_shutting_down_) {
            state_.running = false;
        }
        if (!state_.running || mode_ == Mode::run) {
            return false;
        }
        change_to_run();
        return true;
    }
    void follow_stop() {
        if (!state_.running && mode_ == Mode::run) {
            change_to_stop();
        }
    }
    void follow_terminals(process::Interlock::Facts facts, const process::Terminal* lost);
    enum class Transition : std::uint8_t { none, start_at_power_up, start, stop };
    Transition follow_execution();

    // Each stops the CPU until the next RUN.
    void fail_program(std::string_view what, std::string cause);
    void stop_for_emergency();

    [[nodiscard]] const RunState& state() const { return state_; }
    [[nodiscard]] bool is_shutting_down() const { return is_shutting_down_; }
    [[nodiscard]] bool has_been_in_run() const { return mode_ != Mode::not_yet_run; }
    // The instructions act and the outputs are live. The logic is also solved, unless it pauses for a new input.
    [[nodiscard]] bool executes() const { return execution_ == Execution::executing; }
    [[nodiscard]] bool solves() const { return interlock_.state() == process::Interlock::State::running; }
    [[nodiscard]] bool is_paused() const { return interlock_.state() == process::Interlock::State::paused; }
    // When the interlock's pause or wait ends.
    [[nodiscard]] Time next_change() const { return interlock_.next_change(); }

    [[nodiscard]] const std::string& program_error() const { return program_error_; }
    // Why the program does not scan, although the CPU is in RUN. Otherwise empty.
    [[nodiscard]] std::string waiting_cause() const;

private:
    // As the last scan has found it.
    enum class Mode : std::uint8_t { not_yet_run, run, stop };
    enum class Execution : std::uint8_t {
        powering_up, // in RUN from the start, with the memory as it should be, but before the first scan
        executing,
        halted,
    };

    void change_to_run();
    void change_to_stop();
    void log_wait(process::Interlock::State before);

    Host& host_;
    EventLog& events_;
    const Time& now_;
    RunState state_;
    Mode mode_ = Mode::not_yet_run;
    Execution execution_ = Execution::powering_up;
    process::Interlock interlock_;
    bool is_shutting_down_ = false;
    std::string program_error_;
    std::string lost_terminal_;   // the last one that the program has waited for
    LogRateLimit changes_logged_; // of RUN and STOP
    LogRateLimit waits_logged_;
};

} // namespace fbsgw
