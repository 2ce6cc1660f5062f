#include "link/poller.hpp"

#include "link/dialect.hpp"

namespace fbsgw::link {
namespace {

// Modbus over Serial Line 2.4.1: the time that slaves get to carry out a broadcast.
constexpr Duration turnaround_delay = 100ms;

} // namespace

Poller::Poller(Channel& channel, Protocol protocol, ConstWords table)
    : channel_{channel}, protocol_{protocol}, mode_{protocol == Protocol::fatek ? Mode::md0 : Mode::m_bus},
      table_{mode_, table} {}

std::optional<Outcome> Poller::start() {
    if (const auto result = table_.check(); result != Result::ok) {
        rota_.rewind();
        report_ = {result};
        return Outcome{report_, Outcome::Scope::unusable};
    }
    const auto index = rota_.advance();
    row_ = table_.row(index);
    report_ = {check_row(mode_, channel_.edition, row_), low_byte(index), row_.station};
    if (report_.result != Result::ok) {
        return end_row();
    }
    report_.command = command_code(protocol_, row_);
    if (row_.command != Command::read) {
        const auto source = local_range(row_);
        for (unsigned i = 0; i < source.count; ++i) {
            values_[i] = static_cast<std::uint16_t>(channel_.memory.read(source.first + i));
        }
    }
    done_ = 0;
    prepare_part();
    return std::nullopt;
}

void Poller::prepare_part() {
    auto rest = row_;
    rest.count = low_byte(row_.count - done_);
    rest.remote_reference = static_cast<std::uint16_t>(row_.remote_reference + done_);
    part_ = first_part(protocol_, rest);
    encode_request(protocol_, part_, ConstWords{values_}.subspan(done_), request_);
    retries_ = 0;
    saw_wrong_reply_ = false;
    phase_ = Phase::sending;
}

std::optional<Outcome> Poller::poll(Now& now) {
    const auto ended = phase_ == Phase::sending ? send(now) : await_reply(now);
    if (!ended) {
        return std::nullopt;
    }
    channel_.pacer.pause(channel_.settings.tx_delay, now.time());
    if (!retries_after(*ended, now.time())) {
        done_ += part_.count;
        if (*ended || done_ == row_.count) {
            return end_transaction(*ended, now.time());
        }
        prepare_part();
    }
    now.wake_at(now.time());
    return std::nullopt;
}

bool Poller::retries_after(Fault fault, Time now) {
    if (fault.is_answer()) {
        // This may have been the late reply to an earlier try, and then the reply to the last one is still to come.
        if (retries_ != 0) {
            channel_.pacer.pause_for_second_reply(channel_.wire.sent_at() - first_sent_at_, now);
        }
        return false;
    }
    const bool is_worth_it = (fault.is_miss() || fault.kind == Fault::Kind::wrong_reply) &&
                             !channel_.stations[row_.station].back_off.is_on();
    if (!is_worth_it || retries_ >= channel_.options.retries) {
        return false;
    }
    if (retries_++ == 0) {
        first_sent_at_ = channel_.wire.sent_at();
    }
    channel_.stations.count_retry(row_.station);
    channel_.pacer.pause_after_failure(now);
    saw_wrong_reply_ = false;
    phase_ = Phase::sending;
    return true;
}

Outcome Poller::end_transaction(Fault fault, Time now) {
    if (!fault.is_answer()) {
        channel_.pacer.pause_after_failure(now);
    } else if (!fault && row_.command == Command::read) {
        store_values();
    }
    if (row_.station != broadcast_station) {
        channel_.stations.record(row_.station, fault, channel_.settings.timeout, now);
    }
    report_ = report_.with(fault);
    return end_row();
}

std::optional<Fault> Poller::send(Now& now) {
    const auto& settings = channel_.settings;
    switch (channel_.pacer.send(request_.bytes(), line_for(protocol_, settings.line), settings.gap_before(protocol_),
                                now)) {
    case Pacer::Turn::wait: return std::nullopt;
    case Pacer::Turn::jammed: return Fault{Fault::Kind::jammed};
    case Pacer::Turn::sent: break;
    }
    phase_ = Phase::waiting;
    return await_reply(now);
}

std::optional<Fault> Poller::await_reply(Now& now) {
    auto& wire = channel_.wire;
    if (row_.station == broadcast_station) {
        if (!now.reached(wire.sent_until() + turnaround_delay)) {
            return std::nullopt;
        }
        return fault_of_outage(wire);
    }
    const bool silent = protocol_ == Protocol::modbus_rtu && wire.is_silent_for(wire.patience(), now);
    const modbus::rtu::Awaited awaited{row_.station, modbus::rtu::Shape::reply};
    if (const auto answer = wire.take_until([&] { return cut_frame(protocol_, wire.input(), awaited, silent); },
                                            [&](const Received& received) { return judge(received); })) {
        return answer;
    }
    // A text frame has an end mark, and so may pause for as long as a whole reply may be late.
    const auto timeout = channel_.settings.timeout;
    const auto patience = protocol_ == Protocol::modbus_rtu ? wire.patience() : std::max(wire.patience(), timeout);
    if (!channel_.pacer.timed_out(timeout, patience, now)) {
        return std::nullopt;
    }
    wire.discard_input();
    return fault_at_timeout(wire, saw_wrong_reply_);
}

// Only the slave's own word ends the wait: after anything else the true reply may still come.
std::optional<Fault> Poller::judge(const Received& received) {
    auto& wire = channel_.wire;
    const bool own = wire.is_own(received.frame);
    if (own && row_.command != Command::write_single) {
        wire.hint_at_echo();
        wire.explain_heard();
        return std::nullopt;
    }
    const auto answer = received.damaged ? Fault{Fault::Kind::garbled}
                                         : read_answer(protocol_, part_, received.frame, channel_.options.checksum,
                                                       Words{values_}.subspan(done_));
    if (!answer) {
        wire.explain_heard();
        return std::nullopt;
    }
    if (answer->is_answer()) {
        wire.count_good_frame();
        return answer;
    }
    wire.count_bad_frame();
    saw_wrong_reply_ = saw_wrong_reply_ || answer->kind == Fault::Kind::wrong_reply;
    return std::nullopt;
}

void Poller::store_values() {
    const auto target = local_range(row_);
    if (holds_relays(target.first.area)) {
        for (unsigned i = 0; i < target.count; ++i) {
            channel_.memory.drive(target.first + i, values_[i]);
        }
    } else {
        std::copy_n(values_.begin(), target.count, channel_.memory.words(target.first, target.count).begin());
    }
}

Outcome Poller::end_row() {
    phase_ = Phase::idle;
    return {report_, rota_.is_at_last_row() ? Outcome::Scope::table : Outcome::Scope::row};
}

void Poller::abort(Time now) {
    if (phase_ == Phase::waiting) {
        channel_.pacer.pause_after_abort(row_.station == broadcast_station ? Duration{} : channel_.settings.timeout,
                                         now);
        channel_.pacer.pause(channel_.settings.tx_delay, now);
    }
    phase_ = Phase::idle;
    rota_.rewind();
}

} // namespace fbsgw::link
