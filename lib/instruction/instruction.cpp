#include "instruction/instruction.hpp"

#include "instruction/ascwr.hpp"
#include "instruction/md1.hpp"
#include "instruction/md2.hpp"
#include "instruction/md3.hpp"
#include "instruction/poller.hpp"

namespace fbsgw::link {
namespace {

using Scope = Outcome::Scope;

// A refused row sends nothing. It still takes a moment, as it takes a scan on the PLC, so that cycling cannot spin.
constexpr Duration refusal_time = 10ms;
constexpr Duration retry_unusable_table = 500ms;
// With every station backed off, MD3 still goes round this often to keep R4058 true.
constexpr Duration longest_link_rest = 100ms;

std::unique_ptr<Engine> make_engine(const InstructionSetup& setup, Channel& channel, ConstWords table,
                                    Words message_store, OutputRows& output_rows) {
    switch (setup.mode) {
    case Mode::m_bus:
        if (channel.options().remote) {
            return std::make_unique<Poller>(channel, Protocol::modbus_tcp, table, output_rows);
        }
        return std::make_unique<Poller>(channel, Protocol::modbus_rtu, table, output_rows);
    case Mode::md0: return std::make_unique<Poller>(channel, Protocol::fatek, table, output_rows);
    case Mode::md1: return std::make_unique<Md1>(channel, table, message_store);
    case Mode::md2: return std::make_unique<Md2>(channel, table, message_store);
    case Mode::ascwr: return std::make_unique<Ascwr>(channel, table);
    case Mode::md3: break;
    }
    return std::make_unique<Md3>(channel, table);
}

// Whether DN comes on along with ERR.
bool is_done_after_error(Mode mode, const Edition& edition) {
    if (mode == Mode::m_bus) {
        return edition.done_after_error;
    }
    return mode != Mode::md3 && mode != Mode::ascwr;
}

} // namespace

Instruction::Instruction(InstructionSetup setup, Channel& channel, OutputRows& output_rows)
    : setup_{std::move(setup)}, channel_{channel}, outputs_{setup_, channel}, results_{setup_, channel},
      table_{setup_.sr ? channel.memory.words(setup_.sr->first, setup_.sr->count) : Words{setup_.table}},
      engine_{make_engine(setup_, channel, table_, outputs_.message_store(), output_rows)} {}

bool Instruction::scan(Inputs inputs, Time now) {
    const auto before = state_;
    const bool pulsed = pulse_scans_ != 0;
    // A file waits for a printer that is busy.
    const bool edge = inputs.en && !inputs_.en && (!inputs.pau || sends_file()) && !inputs.abt;
    inputs_ = inputs;
    end_pulse();
    if (inputs.abt && state_ == State::active && channel_.wire.counters.frames_sent == last_own_frame_) {
        channel_.wire.discard_output(now);
    }
    if (inputs.abt) {
        abort(now);
    } else if (inputs.pau && state_ == State::active) {
        pause(now);
    } else if (edge && takes_edge()) {
        edge_is_pending_ = true;
        is_continuous_ = !runs_until_stopped() && !sends_file();
    }
    is_continuous_ = is_continuous_ && channel_.settings().continuous;
    // With no EN there is no way to restart by hand, so clearing M1967 does it.
    if (inputs.abt || (setup_.cycles && !channel_.memory.relay(special::high_speed_once))) {
        needs_abort_ = false;
    }
    if (state_ == State::idle && (edge_is_pending_ || now >= next_start())) {
        edge_is_pending_ = false;
        state_ = State::waiting;
    }
    show_outputs();
    return state_ != before || pulsed;
}

// MD2's outputs are on for one scan, and then off for one before the next message may raise them.
void Instruction::end_pulse() {
    if (pulse_scans_ != 0 && --pulse_scans_ == 1) {
        err_ = dn_ = false;
        outputs_.show_finished(false);
    }
}

// An edge during a transaction asks for the next one. While waiting, or listening, there is nothing more to ask for.
bool Instruction::takes_edge() const {
    if (state_ == State::idle) {
        return !needs_abort_;
    }
    return state_ == State::active && !runs_until_stopped();
}

// A transaction goes on to its end. A file gives the port up, and waits for it again.
void Instruction::pause(Time now) {
    if (runs_until_stopped()) {
        abort(now);
    } else if (sends_file()) {
        channel_.timing.cancel();
        state_ = State::waiting;
    }
}

void Instruction::abort(Time now) {
    if (state_ == State::active) {
        channel_.timing.cancel();
    }
    engine_->abort(now);
    refusal_.reset();
    state_ = State::idle;
    edge_is_pending_ = is_continuous_ = false;
    pass_began_ = never;
    link_rests_until_ = {};
}

void Instruction::stop(Time now) {
    abort(now);
    inputs_ = {};
    needs_abort_ = has_run_ = err_ = dn_ = false;
    pulse_scans_ = 0;
    next_pass_ = {};
    outputs_.show_finished(false);
    results_.clear_ok_relays();
    stopped_at_ = now;
    show_outputs();
}

PortUser::Use Instruction::use() const {
    if (setup_.mode == Mode::md3) {
        return Use::high_speed_link;
    }
    return is_free_protocol(setup_.mode) ? Use::free_protocol : Use::transaction;
}

void Instruction::take_port(Time now) {
    // A pass that is less than a period late keeps the beat.
    if (pass_began_ == never) {
        pass_began_ = now - next_pass_ < setup_.every ? next_pass_ : now;
    }
    if (const auto next_useful_pass = leave_out_rows(now)) {
        state_ = State::idle;
        outputs_.show_finished(true);
        plan_next_pass(*next_useful_pass);
        show_outputs();
        return;
    }
    state_ = State::active;
    last_own_frame_.reset();
    engine_->set_ascii(setup_.ascii || inputs_.ascii);
    has_run_ = true;
    err_ = dn_ = false;
    outputs_.show_finished(false);
    if (channel_.options().fitted) {
        refusal_ = engine_->start();
    } else {
        refusal_ = Outcome{{Result::bad_port}, Scope::unusable};
    }
    refusal_ends_ = now + refusal_time;
    const auto& last = results_.last_report();
    // A fault stays on show through the next transaction, or nobody outside the scan could ever read it.
    if (!refusal_ && (!last || last->result == Result::ok || runs_until_stopped())) {
        outputs_.show(engine_->report());
    }
    show_outputs();
}

// If that ends the pass, returns the time before which another is of no use.
std::optional<Time> Instruction::leave_out_rows(Time now) {
    while (setup_.cycles) {
        const auto row = engine_->leave_out(now);
        if (!row) {
            break;
        }
        results_.record_row(row->report, row->ends_pass, now);
        if (row->ends_pass) {
            return row->next_useful_pass;
        }
    }
    return std::nullopt;
}

// MD3 keeps the port from one pass to the next, and so leaves its rows out here.
bool Instruction::is_link_resting(Now& now) {
    while (now.reached(link_rests_until_)) {
        const auto next_useful_pass = leave_out_rows(now.time());
        if (!next_useful_pass) {
            return false;
        }
        link_rests_until_ = std::min(*next_useful_pass, now.time() + longest_link_rest);
    }
    return true;
}

bool Instruction::poll(Now& now) {
    std::optional<Outcome> outcome;
    if (refusal_) {
        if (now.reached(refusal_ends_)) {
            outcome.swap(refusal_);
        }
    } else if (pulse_scans_ == 0 && (setup_.mode != Mode::md3 || !is_link_resting(now))) {
        const auto& frames_sent = channel_.wire.counters.frames_sent;
        const auto before = frames_sent;
        outcome = engine_->poll(now);
        if (frames_sent != before) {
            last_own_frame_ = frames_sent;
        }
    }
    if (outcome) {
        conclude(*outcome, now.time());
    }
    return outcome.has_value();
}

void Instruction::conclude(const Outcome& outcome, Time now) {
    auto report = outcome.report;
    const bool single_cycle = setup_.mode == Mode::md3 && outcome.scope == Scope::table;
    if (!single_cycle) {
        results_.record(outcome, now);
    }
    if (outcome.scope == Scope::packet) {
        report.result = Result::ok; // MD3's WR+0 speaks of the table; R4058 and R4059 speak of the stations
        outputs_.show(report);
        return;
    }
    outputs_.show(report);
    err_ = report.result != Result::ok;
    dn_ = !err_ || is_done_after_error(setup_.mode, channel_.edition());
    if (outcome.scope == Scope::table || outcome.scope == Scope::message) {
        outputs_.show_finished(true);
    }
    if (outcome.scope == Scope::message) {
        pulse_scans_ = 2;
    } else {
        state_ = State::idle;
        needs_abort_ = single_cycle;
        if (outcome.scope != Scope::row) {
            plan_next_pass(outcome.scope == Scope::unusable ? now + retry_unusable_table : Time{});
        }
    }
    show_outputs();
}

std::optional<Row> Instruction::row_at(unsigned index) const {
    const RowTable table{setup_.mode, table_};
    if (is_free_protocol(setup_.mode) || table.check() != Result::ok || index >= table.size() ||
        check_row(setup_.mode, channel_.edition(), table.row(index)) != Result::ok) {
        return std::nullopt;
    }
    return table.row(index);
}

bool Instruction::is_up_to_date(unsigned index) const {
    if (index >= results_.rows().size()) {
        return false;
    }
    const auto& row = results_.rows()[index];
    return row.report && row.report->result == Result::ok && row.last_success > stopped_at_;
}

std::string Instruction::describe_row(unsigned index) const {
    const auto row = row_at(index);
    return row ? describe(setup_.mode, *row) : "";
}

bool Instruction::writes_outputs_like(const Row& row) const {
    return std::ranges::any_of(rows_from_outputs(setup_.mode, channel_.edition(), table_),
                               [&](const Row& ours) { return have_same_target(ours, row); });
}

void Instruction::plan_next_pass(Time earliest) {
    next_pass_ = std::max(pass_began_ + setup_.every, earliest);
    pass_began_ = never;
}

void Instruction::show_outputs() {
    outputs_.show(flags());
}

} // namespace fbsgw::link
