// One FUN150, FUN151 or FUN 94: the handshake of EN, PAU, ABT, ACT, ERR and DN around the engine of its mode.
#pragma once

#include "instruction/outputs.hpp"
#include "instruction/row_results.hpp"
#include "port/port_user.hpp"

#include <memory>

namespace fbsgw::link {

class OutputRows;

struct Inputs {
    bool en = false;
    bool pau = false;
    bool abt = false;
    bool ascii = false; // M-BUS's A/R, which counts when a transaction starts

    bool operator==(const Inputs&) const = default;
};

class Instruction final : public PortUser {
public:
    enum class State : std::uint8_t { idle, waiting, active };

    Instruction(InstructionSetup setup, Channel& channel, OutputRows& output_rows);
    Instruction(const Instruction&) = delete;
    Instruction& operator=(const Instruction&) = delete;

    // Its part of a scan. True if that changed something which the next scan should see.
    bool scan(Inputs inputs, Time now);
    // In place of scan(), where the memory has not been written: true if these inputs leave it nothing to do.
    bool only_notes(Inputs inputs) {
        const bool goes_on_waiting = is_waiting() && !inputs.abt;
        const bool stays_idle =
            state_ == State::idle && inputs == inputs_ && !edge_is_pending_ && !setup_.cycles && !is_continuous_;
        if (goes_on_waiting) {
            inputs_ = inputs;
        }
        return goes_on_waiting || stays_idle;
    }
    // EN means nothing to one that waits, so its changes need only be made up for when it gets the port.
    void note_en(bool en) { inputs_.en = en; }
    void stop(Time now);
    void rename(const std::string& name) { setup_.name = name; }

    // When it next needs a scan for its own sake.
    [[nodiscard]] Time next_start() const { return may_start_by_itself() ? next_pass_ : never; }

    // Whether scans would find nothing to do before next_start(), as long as its inputs and the memory stay the same.
    [[nodiscard]] bool is_at_rest() const { return state_ != State::active && pulse_scans_ == 0; }

    [[nodiscard]] bool is_waiting() const { return state_ == State::waiting; }
    [[nodiscard]] bool wants_port() const override { return is_waiting() && !inputs_.pau; }
    // It hands the port straight back if the rest of its pass is left out.
    void take_port(Time now) override;
    bool poll(Now& now) override;
    [[nodiscard]] bool holds_port() const override { return state_ == State::active; }
    [[nodiscard]] Use use() const override;
    [[nodiscard]] bool keeps_port() const override { return runs_until_stopped() || engine_->keeps_port(); }
    [[nodiscard]] bool needs_8_bits() const override { return setup_.mode == Mode::m_bus && !setup_.ascii; }
    [[nodiscard]] std::string_view name() const override { return setup_.name; }

    [[nodiscard]] const InstructionSetup& setup() const { return setup_; }
    [[nodiscard]] State state() const { return state_; }
    [[nodiscard]] Inputs inputs() const { return inputs_; }
    [[nodiscard]] Outputs::Flags flags() const { return {is_waiting(), has_run_, holds_port(), err_, dn_}; }
    [[nodiscard]] bool is_paused() const { return inputs_.pau; }
    [[nodiscard]] const RowResults& results() const { return results_; }
    // What the table now has in that row. Nothing for a message, or for a row that makes no sense.
    [[nodiscard]] std::optional<Row> row_at(unsigned index) const;
    // Whether the row's last transaction has succeeded, and no STOP has come since.
    [[nodiscard]] bool is_up_to_date(unsigned index) const;
    // What the table now has in that row, in words. Empty where row_at() has nothing.
    [[nodiscard]] std::string describe_row(unsigned index) const;
    // Whether its table now has a row that writes Y to the same place.
    [[nodiscard]] bool writes_outputs_like(const Row& row) const;

private:
    [[nodiscard]] bool runs_until_stopped() const { return link::keeps_port(setup_.mode); }
    [[nodiscard]] bool sends_file() const { return setup_.mode == Mode::ascwr; }
    [[nodiscard]] bool takes_edge() const;
    [[nodiscard]] bool may_start_by_itself() const {
        return state_ == State::idle && (setup_.cycles || is_continuous_) && !inputs_.pau && !inputs_.abt &&
               !needs_abort_;
    }
    void pause(Time now);
    void abort(Time now);
    void end_pulse();
    std::optional<Time> leave_out_rows(Time now);
    bool is_link_resting(Now& now);
    void conclude(const Outcome& outcome, Time now);
    void plan_next_pass(Time earliest);
    void show_outputs();

    InstructionSetup setup_;
    Channel& channel_;
    Outputs outputs_;
    RowResults results_;
    ConstWords table_;
    std::unique_ptr<Engine> engine_;

    State state_ = State::idle;
    Inputs inputs_;
    bool edge_is_pending_ = false;
    bool is_continuous_ = false; // D4044: an edge has set it going
    bool needs_abort_ = false;   // MD3 after its single cycle
    bool has_run_ = false;
    bool err_ = false;
    bool dn_ = false;
    unsigned pulse_scans_ = 0;
    std::optional<std::uint64_t> last_own_frame_; // by the port's count; the slave may have sent one since

    std::optional<Outcome> refusal_;
    Time refusal_ends_{};
    Time next_pass_{};
    Time pass_began_ = never;
    Time link_rests_until_{};
    Time stopped_at_{};
};

} // namespace fbsgw::link
