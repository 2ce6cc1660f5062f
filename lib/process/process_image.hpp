// The inputs and outputs as a scan sees them: it latches the inputs, solves, and commits the outputs.
#pragma once

#include "base/rate_limit.hpp"
#include "line/host.hpp"
#include "memory/element_set.hpp"
#include "memory/register_file.hpp"
#include "memory/special.hpp"
#include "process/source.hpp"

#include <functional>
#include <set>

namespace fbsgw::process {

// What the terminals mean for the program. One that is forced, has a fallback or shows its loss in an `ok` relay is
// excused: the program runs on without it.
struct Readiness {
    bool is_any_unread = false;     // of the inputs. The first scan waits for each
    bool needs_unread = false;      // one that is not excused
    const Terminal* lost = nullptr; // and not excused
    bool is_any_failing = false;    // and not excused
};

// "X0, X1, X2 and 5 more"
std::string list_of(std::span<const std::string> names, std::size_t most_named = 8);

class TerminalObserver {
public:
    virtual ~TerminalObserver() = default;

    // Its reading may have changed, or what it is to have has.
    virtual void on_input(const Terminal& input) = 0;
    virtual void on_output(const Output& output) = 0;
    // Some terminals of the device are lost, or back.
    virtual void on_loss(const std::string& device, const std::string& text) = 0;
};

class ProcessImage {
public:
    ProcessImage(RegisterFile& memory, Host& host) : memory_{memory}, host_{host} {}

    void add_source(Source& source) { sources_.push_back(&source); }
    // Null for none.
    void observe(TerminalObserver* observer) { observer_ = observer; }
    // Whenever a source has other terminals.
    void collect_terminals();
    [[nodiscard]] const Terminals& terminals() const { return terminals_; }

    // The first and the last part of a scan.
    Readiness latch(Time now) {
        next_scan_ = never;
        if (terminals_.inputs.empty() && terminals_.outputs.empty()) {
            return {};
        }
        return latch_terminals(now);
    }
    void commit(bool program_runs, Time now) {
        are_live_ = program_runs && !memory_.relay(special::outputs_off);
        if (!terminals_.outputs.empty()) {
            commit_outputs(now);
        }
    }
    [[nodiscard]] Time next_scan() const { return next_scan_; }

    // For outputs that must not wait for the end of the scan. There is no such commit unless the outputs are live.
    std::optional<Scan> begin_early_commit(Time now);
    void commit_early(Output& output, Scan scan);

    // Whether the outputs follow the memory, and do not have their safe values.
    [[nodiscard]] bool are_live() const { return are_live_; }
    [[nodiscard]] bool is_forced(const Terminal& terminal) const;
    [[nodiscard]] bool is_excused(const Terminal& terminal) const;
    // Whether it touches an output that the program is not known to drive.
    [[nodiscard]] bool has_undriven_output(Range range) const { return undriven_.overlaps(range); }
    // The names of those that the program drives.
    [[nodiscard]] std::set<std::string> driven_outputs() const;
    // The outputs that are to have their safe values, and have not confirmed them.
    [[nodiscard]] std::vector<std::string> unsafe_outputs() const;

    // Offs come first: a switch may go on only in a scan before this one. Offs that leave with it do not count.
    [[nodiscard]] std::uint64_t oldest_waiting_off(const std::function<bool(const Output&)>& is_in_request) const;

private:
    Readiness latch_terminals(Time now);
    void commit_outputs(Time now);
    void follow_loss(Terminal& terminal, Readiness& readiness, Time now);
    void latch(const Terminal& input);
    void drive(Output& output, Scan scan);
    void commit(Output& output, ConstWords value, Scan scan) {
        if (output.commit(value, scan) && observer_ != nullptr) {
            observer_->on_output(output);
        }
    }
    void drop_old_changes(Time now);
    void log_difference(const Output& output, Time now);
    void log_losses(Time now);

    RegisterFile& memory_;
    Host& host_;
    std::vector<Source*> sources_;
    TerminalObserver* observer_ = nullptr;
    Terminals terminals_;
    ElementSet undriven_;

    std::uint64_t scans_ = 0;
    bool are_live_ = false;
    Time next_scan_ = never;
    std::vector<const Output*> waiting_offs_;
    Value value_; // room for one output's

    std::vector<const Terminal*> changed_; // lost or back in this scan
    std::set<std::string> differing_;      // the outputs that the log has named for that
    LogRateLimit losses_logged_;
    LogRateLimit differences_logged_;
};

} // namespace fbsgw::process
