#include "link/transaction.hpp"

#include "modbus/pdu.hpp"

namespace fbsgw::link {
namespace {

// Modbus over Serial Line 2.4.1: the time that slaves get to carry out a broadcast.
constexpr Duration turnaround_delay = 100ms;

} // namespace

void Transaction::begin(const Terms& terms, Bytes message) {
    terms_ = terms;
    phase_ = Phase::sending;
    saw_wrong_reply_ = false;
    if (terms.protocol == Protocol::fatek) {
        const auto request = fatek::decode(message, fatek::Checksum::ignore).value_or(fatek::Frame{});
        station_ = request.station;
        reply_may_repeat_ = request.command == fatek::Command::loop_back;
        frame_.assign(message);
        return;
    }
    station_ = message[0];
    reply_may_repeat_ = modbus::reply_may_repeat_request(message[1]);
    if (terms.protocol == Protocol::modbus_tcp) {
        modbus::tcp::encode(++channel_.tcp_transaction, message, frame_);
    } else {
        wrap_modbus(terms.protocol, message, frame_);
    }
}

std::optional<Fault> Transaction::send(Now& now) {
    const auto& settings = channel_.settings;
    const auto protocol = terms_.protocol;
    const auto line = line_for(protocol, terms_.line.value_or(settings.line));
    const auto gap =
        terms_.line && protocol == Protocol::modbus_rtu ? modbus::rtu::frame_gap(line) : settings.gap_before(protocol);
    channel_.wire.speak(speech_of(protocol), Role::master);
    switch (channel_.pacer.send(frame_.bytes(), line, gap, now)) {
    case Pacer::Turn::wait: break;
    case Pacer::Turn::jammed: return Fault{Fault::Kind::jammed};
    case Pacer::Turn::sent: phase_ = Phase::waiting;
    }
    return std::nullopt;
}

// Empty if there is none yet.
Bytes Transaction::next_reply(Now& now) {
    auto& wire = channel_.wire;
    if (is_broadcast() || wire.input().empty()) {
        return {};
    }
    const bool silent = terms_.protocol == Protocol::modbus_rtu && wire.is_silent_for(wire.patience(), now);
    const modbus::rtu::Awaited awaited{station_, modbus::rtu::Shape::reply};
    const auto ours = [this](const Received& received) {
        const auto message = open(received);
        return message.empty() ? std::nullopt : std::optional{message};
    };
    return wire.take_until([&] { return cut_frame(terms_.protocol, wire.input(), awaited, silent); }, ours)
        .value_or(Bytes{});
}

// Empty unless the frame is sound, and from the station asked.
Bytes Transaction::open(const Received& received) {
    auto& wire = channel_.wire;
    const auto protocol = terms_.protocol;
    if (wire.is_own(received.frame) && !reply_may_repeat_) {
        wire.hint_at_echo();
        wire.explain_heard();
        return {};
    }
    auto message = received.frame;
    std::optional<std::uint8_t> sender;
    if (protocol == Protocol::fatek) {
        const auto reply = fatek::decode(message, channel_.options.checksum);
        sender = reply ? std::optional{reply->station} : std::nullopt;
    } else {
        message = unwrap_modbus(protocol, message, scratch_);
        sender = message.empty() ? std::nullopt : std::optional{message[0]};
    }
    if (received.damaged || !sender) {
        wire.count_bad_frame();
        return {};
    }
    // Over TCP the number pairs them, and some devices reply with a unit of their own choosing.
    if (protocol == Protocol::modbus_tcp ? modbus::tcp::transaction_of(received.frame) != channel_.tcp_transaction
                                         : sender != station_) {
        wire.explain_heard();
        return {};
    }
    return message;
}

std::optional<Fault> Transaction::weigh(Fault verdict) {
    if (verdict.is_answer()) {
        channel_.wire.count_good_frame();
        return verdict;
    }
    channel_.wire.count_bad_frame();
    saw_wrong_reply_ = true;
    return std::nullopt;
}

std::optional<Fault> Transaction::check_time(Now& now) {
    auto& wire = channel_.wire;
    if (is_broadcast()) {
        return now.reached(wire.sent_until() + turnaround_delay) ? std::optional{fault_of_outage(wire)} : std::nullopt;
    }
    // A text frame has an end mark, and so may pause for as long as a whole reply may be late.
    const auto patience =
        terms_.protocol == Protocol::modbus_rtu ? wire.patience() : std::max(wire.patience(), timeout());
    if (!channel_.pacer.timed_out(timeout(), patience, now)) {
        return std::nullopt;
    }
    wire.discard_input();
    return fault_at_timeout(wire, saw_wrong_reply_);
}

void Transaction::end(Fault fault, Time now) {
    phase_ = Phase::idle;
    channel_.pacer.pause(channel_.settings.tx_delay, now);
    if (!fault.is_answer()) {
        channel_.pacer.pause_after_failure(now);
        channel_.wire.reconnect();
    }
}

void Transaction::abort(Time now) {
    if (phase_ == Phase::waiting) {
        channel_.pacer.pause_after_abort(is_broadcast() ? Duration{} : timeout(), now);
        channel_.pacer.pause(channel_.settings.tx_delay, now);
        channel_.wire.reconnect();
    }
    phase_ = Phase::idle;
}

} // namespace fbsgw::link
