#include "instruction/instruction.hpp"

#include "instruction/md1.hpp"
#include "instruction/md2.hpp"
#include "instruction/md3.hpp"
#include "instruction/poller.hpp"

#include <fmt/core.h>

namespace fbsgw::link {
namespace {

using Scope = Outcome::Scope;

// WR+4.
constexpr std::size_t flags_word = 4;
constexpr unsigned flag_waiting = 1U << 0;
constexpr unsigned flag_has_run = 1U << 4;
constexpr unsigned flag_act = 1U << 12;
constexpr unsigned flag_err = 1U << 13;
constexpr unsigned flag_dn = 1U << 14;

// A refused row sends nothing. It still takes a moment, as it takes a scan on the PLC, so that cycling cannot spin.
constexpr Duration refusal_time = 10ms;
constexpr Duration retry_unusable_table = 500ms;
// With every station backed off, MD3 still goes round this often to keep R4058 true.
constexpr Duration longest_link_rest = 100ms;

Words words_of(RegisterFile& memory, const std::optional<Range>& range, std::vector<std::uint16_t>& own) {
    return range ? memory.words(range->first, range->count) : Words{own};
}

std::unique_ptr<Engine> make_engine(const InstructionSetup& setup, Channel& channel, ConstWords table, Words work) {
    switch (setup.mode) {
    case Mode::m_bus:
        if (channel.options.remote) {
            return std::make_unique<Poller>(channel, Protocol::modbus_tcp, table);
        }
        return std::make_unique<Poller>(channel, Protocol::modbus_rtu, table);
    case Mode::md0: return std::make_unique<Poller>(channel, Protocol::fatek, table);
    case Mode::md1: return std::make_unique<Md1>(channel, table, work.subspan(work_registers));
    case Mode::md2: return std::make_unique<Md2>(channel, table, work.subspan(work_registers));
    case Mode::md3: break;
    }
    return std::make_unique<Md3>(channel, table);
}

} // namespace

Instruction::Instruction(InstructionSetup setup, Channel& channel)
    : setup_{std::move(setup)}, channel_{channel},
      own_work_(work_registers + (is_free_protocol(setup_.mode) && !setup_.wr ? 1 + longest_message : 0)),
      work_{words_of(channel.memory, setup_.wr, own_work_)}, table_{words_of(channel.memory, setup_.sr, setup_.table)},
      engine_{make_engine(setup_, channel, table_, work_)} {
    rows_.reserve(setup_.ok.size());
    forget_rows_from(0); // a retained `ok` relay would vouch for old values
}

bool Instruction::scan(Inputs inputs, Time now) {
    const auto before = state_;
    const bool pulsed = pulse_scans_ != 0;
    const bool edge = inputs.en && !inputs_.en && !inputs.pau && !inputs.abt;
    inputs_ = inputs;
    end_pulse();
    if (inputs.abt && state_ == State::active && channel_.wire.counters.frames_sent == last_own_frame_) {
        channel_.wire.discard_output(now);
    }
    if (inputs.abt || (inputs.pau && keeps_port() && state_ == State::active)) {
        abort(now);
    } else if (edge && takes_edge()) {
        edge_is_pending_ = true;
        is_continuous_ = !keeps_port();
    }
    is_continuous_ = is_continuous_ && channel_.settings.continuous;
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
        show_finished(false);
    }
}

// An edge during a transaction asks for the next one. While waiting, or listening, there is nothing more to ask for.
bool Instruction::takes_edge() const {
    return state_ == State::idle ? !needs_abort_ : state_ == State::active && !keeps_port();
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
    show_finished(false);
    forget_rows_from(0);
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
        show_finished(true);
        plan_next_pass(*next_useful_pass);
        show_outputs();
        return;
    }
    state_ = State::active;
    last_own_frame_.reset();
    engine_->set_ascii(setup_.ascii || inputs_.ascii);
    has_run_ = true;
    err_ = dn_ = false;
    show_finished(false);
    refusal_ = channel_.options.fitted ? engine_->start() : Outcome{{Result::bad_port}, Scope::unusable};
    refusal_ends_ = now + refusal_time;
    // A fault stays on show through the next transaction, or nobody outside the scan could ever read it.
    if (!refusal_ && (!last_report_ || last_report_->result == Result::ok || keeps_port())) {
        show(engine_->report());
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
        record_row(row->report, row->ends_pass, now);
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
        last_own_frame_ = frames_sent != before ? frames_sent : last_own_frame_;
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
        record(outcome, now);
    }
    if (outcome.scope == Scope::packet) {
        report.result = Result::ok; // MD3's WR+0 speaks of the table; R4058 and R4059 speak of the stations
        show(report);
        return;
    }
    show(report);
    err_ = report.result != Result::ok;
    dn_ = !err_ || (setup_.mode == Mode::m_bus ? channel_.edition.done_after_error : setup_.mode != Mode::md3);
    if (outcome.scope == Scope::table || outcome.scope == Scope::message) {
        show_finished(true);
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

void Instruction::record(const Outcome& outcome, Time now) {
    ++transactions_;
    failures_ += outcome.report.result == Result::ok ? 0U : 1U;
    last_report_ = outcome.report;
    record_row(outcome.report, outcome.ends_pass || outcome.scope == Scope::unusable, now);
    auto& row = rows_[outcome.report.row];
    ++row.transactions;
    row.failures += outcome.report.result == Result::ok ? 0U : 1U;
    if (outcome.scope == Scope::unusable) {
        forget_rows_from(0);
    } else if (outcome.report.was_answered() && setup_.mode != Mode::md2) {
        row.round_trip = now - channel_.wire.timing.sent_at();
    }
}

void Instruction::record_row(const Report& report, bool is_last, Time now) {
    const bool succeeded = report.result == Result::ok;
    if (rows_.size() <= report.row) {
        rows_.resize(report.row + 1U);
    }
    auto& row = rows_[report.row];
    log_change(row, report, now);
    row.report = report;
    row.last_success = succeeded ? now : row.last_success;
    if (report.row < setup_.ok.size()) {
        drive(setup_.ok[report.row], succeeded);
    }
    if (is_last) {
        rows_.resize(report.row + 1U); // the table may have shrunk
        forget_rows_from(rows_.size());
    }
}

// A station that fails as a whole is reported as that, once, and not here for each of its rows.
void Instruction::log_change(RowStatus& row, const Report& report, Time now) const {
    const auto say = [&](Severity severity, const std::string& what) {
        const auto place = is_free_protocol(setup_.mode) ? "" : fmt::format(", row {}", report.row);
        channel_.wire.log.report(severity, fmt::format("{}{}: {}", setup_.name, place, what));
    };
    const auto fault = report.fault;
    if (report.result == Result::ok) {
        if (row.failure_streak.succeed()) {
            say(Severity::info, "it works again");
        }
        return;
    }
    const bool refused = !fault || fault.kind == Fault::Kind::not_master;
    const bool is_ours = !fault.is_outage() && (is_free_protocol(setup_.mode) || fault.is_from_station() ||
                                                !channel_.stations[report.station].failure_streak.is_lasting());
    if (refused ? !row.report || row.report->result != report.result : is_ours && row.failure_streak.fail(now)) {
        say(Severity::warning, fmt::format("result {:X}, {}", static_cast<unsigned>(report.result), describe(report)));
    }
}

std::string Instruction::describe_row(unsigned index) const {
    const Table table{setup_.mode, table_};
    const bool is_valid = !is_free_protocol(setup_.mode) && table.check() == Result::ok && index < table.size() &&
                          check_row(setup_.mode, channel_.edition, table.row(index)) == Result::ok;
    return is_valid ? describe(setup_.mode, table.row(index)) : "";
}

void Instruction::forget_rows_from(std::size_t first) {
    for (auto row = first; row < setup_.ok.size(); ++row) {
        drive(setup_.ok[row], false);
    }
}

void Instruction::plan_next_pass(Time earliest) {
    next_pass_ = std::max(pass_began_ + setup_.every, earliest);
    pass_began_ = never;
}

void Instruction::show(const Report& report) {
    work_[0] = make_word(static_cast<unsigned>(report.result), report.row);
    work_[1] = make_word(report.station, report.command);
    if (channel_.settings.continuous && !keeps_port()) {
        std::copy_n(work_.begin(), 2, channel_.memory.words(special::port(setup_.port).results, 2).begin());
    }
}

void Instruction::show_finished(bool finished) {
    if (const auto* const elements = channel_.elements()) {
        drive(elements->finished, finished);
    }
}

void Instruction::show_outputs() {
    const bool active = state_ == State::active;
    work_[flags_word] =
        static_cast<std::uint16_t>((state_ == State::waiting ? flag_waiting : 0) | (has_run_ ? flag_has_run : 0) |
                                   (active ? flag_act : 0) | (err_ ? flag_err : 0) | (dn_ ? flag_dn : 0));
    drive(setup_.act, active);
    drive(setup_.err, err_);
    drive(setup_.dn, dn_);
}

void Instruction::drive(const std::optional<Element>& relay, bool on) {
    if (relay) {
        channel_.memory.drive(*relay, on ? 1 : 0);
    }
}

} // namespace fbsgw::link
