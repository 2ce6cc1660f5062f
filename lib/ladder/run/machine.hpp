// Runs the code from one operation on, to the end of the main area or of an interrupt's routine.
#pragma once

#include "ladder/check/flow.hpp"
#include "ladder/interpreter.hpp"
#include "ladder/run/code.hpp"

namespace fbsgw::ladder {

class Machine {
public:
    enum class Failure : std::uint8_t {
        none,
        endless_loop,
        slow_scan,
        calls_too_deep,
        no_return,
        loop_left_open,
        loop_not_open
    };

    Machine(const Program& program, RegisterFile& memory, Links& links, Watchdog watchdog, Hardware* hardware);

    // With `knows_inputs`, every input was off before.
    void reset(bool knows_inputs);

    void begin_scan(Time now);
    Failure run_main_area(Duration since_last_scan);
    Failure run_interrupt(unsigned interrupt);
    // For the interrupt of a counter or an edge. The routines that run at one time share the watchdog's limit.
    Failure run_between_scans(unsigned interrupt, Time now);
    void count_pulse(unsigned input, Time time);

    [[nodiscard]] bool is_switched_off(unsigned interrupt) const { return switched_off_[interrupt]; }
    [[nodiscard]] bool serves(unsigned interrupt) const {
        return code_.interrupts[interrupt] != Code::none && !switched_off_[interrupt];
    }

    // FBs manual, 9.5.3: of the periodic interrupts that are on, only the shortest runs.
    [[nodiscard]] bool is_enabled(unsigned interrupt) const {
        bool is_shortest = is_on(interrupt);
        for (unsigned shorter = 0; is_shortest && shorter < interrupt; ++shorter) {
            is_shortest = !is_on(shorter);
        }
        return is_shortest;
    }

    [[nodiscard]] StatementIndex failed_at() const { return failed_at_; }
    [[nodiscard]] Time next_timer() const { return context_.now.next(); }
    [[nodiscard]] Duration scan_time() const {
        return watchdog_.clock == nullptr ? Duration{} : watchdog_.clock() - began_;
    }
    [[nodiscard]] Duration watchdog_limit() const { return watchdog_.limit; }
    [[nodiscard]] LiveStatement live(StatementIndex position) const;
    [[nodiscard]] std::uint64_t scan_number() const { return context_.scan; }
    [[nodiscard]] std::optional<SeenState> seen(StatementIndex position, std::uint64_t scan) const;
    [[nodiscard]] const StepHistory* history_of(Element step) const { return code_.sequencer.history_of(step); }
    [[nodiscard]] std::optional<Time> active_since(Element step) const { return code_.sequencer.active_since(step); }

private:
    enum class Start : std::uint8_t { none, run, reload };

    struct Loop {
        std::uint32_t operation = 0;
        unsigned rounds_left = 0;
    };

    struct Frame {
        std::uint32_t caller = Code::none;
        std::size_t open_loops = 0;
    };

    [[nodiscard]] bool is_on(unsigned interrupt) const {
        return serves(interrupt) && !bit(context_.memory->word(special::disabled_interrupts), interrupt);
    }

    void begin_work(Time now);
    void begin_pass(std::uint64_t& last_pass, Duration since_then);
    Failure run(std::uint32_t first, std::size_t depth);
    void run_function(std::uint32_t index);
    void run_timer_or_counter(std::uint32_t index);
    void run_link(std::uint32_t index);
    void switch_interrupt(std::uint32_t index);
    [[nodiscard]] bool bind_indexed(std::uint32_t index) const;
    [[nodiscard]] std::uint32_t target_of(std::uint32_t index) const { return code_.details[index].target; }
    [[nodiscard]] bool state_of(const PowerProbe& probe, std::size_t runs_ago = 0) const;
    [[nodiscard]] const Probe& probe_of(StatementIndex position) const;
    [[nodiscard]] bool is_in_interrupt() const { return entry_ != 0; }
    [[nodiscard]] ScanPoint point_of(std::uint32_t index) const;
    void end_edges_before(std::uint32_t index);
    void note_edges(std::uint32_t index);
    void follow_disabled_relays();
    bool is_watchdog_due();
    void blame_for_watchdog(std::uint32_t index);
    [[nodiscard]] bool is_repeated_by_jump(std::uint32_t index) const;
    void switch_off_function(std::uint32_t index);
    void forget_edges(std::uint32_t first, std::uint32_t end);

    void clear_leftovers(bool begins_run);
    void take_over_coils(std::size_t network);
    [[nodiscard]] bool is_taken(const Route& route, std::uint32_t network) const;
    [[nodiscard]] bool has_spent_edge(const Route& route);
    void spend_edges(const Route& route);
    void switch_step(Element step, bool on, std::uint32_t index);
    void switch_off_step(Element step, std::uint32_t index);
    void leave_function(std::uint32_t index);
    void hide_old_results(std::uint32_t index, Element step);
    void end_scan_of_steps();

    // Each gives the operation after which to go on, or Code::none to stop.
    std::uint32_t run_operation(std::uint32_t index);
    std::uint32_t run_built_in(std::uint32_t index);
    std::uint32_t enter_network(std::size_t network); // of a process, or the next that is due
    std::uint32_t run_transition(std::uint32_t index);
    std::uint32_t switch_off_zone(std::uint32_t index);
    std::uint32_t jump(std::uint32_t index);
    std::uint32_t enter_routine(std::uint32_t index);
    std::uint32_t leave_routine();
    std::uint32_t open_loop(std::uint32_t index);
    std::uint32_t close_loop(std::uint32_t index, std::uint32_t next, bool leaves);
    std::uint32_t end_scan(std::uint32_t index);
    std::uint32_t fail(Failure failure, std::uint32_t index);

    ScanContext context_;
    Code code_;
    Links& links_;
    TimeBases time_bases_;
    RegisterFile::RelaySet disabled_;
    std::array<bool, interrupt_count> switched_off_{}; // by FUN 146

    Watchdog watchdog_;
    Time began_{};
    Duration counted_{};                    // in place of a clock
    std::uint32_t outer_jump_ = Code::none; // the JMP that closes the widest loop

    std::uint64_t main_pass_ = 0;
    std::array<std::uint64_t, interrupt_count> interrupt_passes_{};
    std::array<Time, interrupt_count> interrupt_times_{};
    bool is_between_scans_ = false; // a routine has run since the last scan

    std::uint32_t entry_ = 0;
    std::array<Frame, deepest_call + 1> frames_{};
    std::size_t depth_ = 0;
    std::array<Loop, deepest_loop*(deepest_call + 1)> loops_{};
    std::size_t open_loops_ = 0;

    Start start_ = Start::run;        // which the next scan follows
    std::uint64_t first_scan_ = 0;    // the number of that one
    std::size_t process_network_ = 0; // the one at work
    unsigned unsettled_scans_ = 0;

    Failure failure_ = Failure::none;
    StatementIndex failed_at_;
};

} // namespace fbsgw::ladder
