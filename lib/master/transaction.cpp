#include "master/transaction.hpp"

#include "modbus/pdu.hpp"

namespace fbsgw::link {
namespace {

// Modbus over Serial Line 2.4.1: the time that slaves get to carry out a broadcast.
constexpr Duration turnaround_delay = 100ms;

// RFC 1122 section 4.2.3.2. No reply carries the acknowledgement of a broadcast, so a device server may wait this long.
constexpr Duration longest_tcp_ack_delay = 500ms;

// Some devices ignore the first seconds of each connection, so a time-out alone is no reason for a new one.
constexpr Duration least_silence_before_reconnect = 5s;

// After a time-out, so that the late reply of a device that miscounts cannot carry the next request's number.
constexpr std::uint16_t transaction_ids_skipped = 0x1010;

} // namespace

void Transaction::begin(const Terms& terms, Bytes message) {
    terms_ = terms;
    message_ = message;
    phase_ = Phase::sending;
    held_since_ = never;
    check_.reset();
    frame_.clear();
    station_ = station_of(terms.protocol, message);
    has_sent_ = false;
    if (terms.tx_delay) {
        channel_.timing.pause(*terms.tx_delay, channel_.wire.timing.last_received()); // also after another station
    }
}

std::optional<Fault> Transaction::send(Now& now) {
    const auto& settings = channel_.settings;
    const auto protocol = terms_.protocol;
    was_alone_ = channel_.overdue.empty() || channel_.overdue.owed_by(protocol, station_) == 0;
    if (!was_alone_ && channel_.overdue.is_backlogged(describe_request(message_))) {
        held_since_ = std::min(held_since_, now.time());
        return now.reached(held_since_ + timeout())
                   ? std::optional{channel_.stations.explain(station_, {Fault::Kind::silence}, now.time())}
                   : std::nullopt;
    }
    choose_frame();
    const auto line = line_for(protocol, terms_.line.value_or(settings.line));
    const auto gap = settings.gap_before(protocol, terms_.line);
    channel_.wire.log.trace_as(trace_protocol_of(protocol), Role::master);
    switch (channel_.timing.send(frame_.bytes(), line, gap, now)) {
    case TransactionTiming::Turn::wait: break;
    case TransactionTiming::Turn::jammed: return Fault{Fault::Kind::jammed};
    case TransactionTiming::Turn::sent:
        phase_ = Phase::waiting;
        channel_.awaits_reply = true;
        channel_.may_resend = terms_.may_resend || check_;
        has_sent_ = !check_ && channel_.wire.state.has_sent_last_frame();
        ++channel_.tcp_transaction;
        reply_was_ambiguous_ = false;
        wrong_reply_ = {};
        if (!channel_.options.sends_checks) {
            channel_.overdue.forget_answered();
        }
        if (check_ && channel_.wire.log.is_traced()) {
            channel_.wire.log.remark("a check request: the station may still owe a reply that looks like the next one");
        }
    }
    return std::nullopt;
}

// Anew until the frame has left, since a late reply may still make the check needless.
void Transaction::choose_frame() {
    const auto& overdue = channel_.overdue;
    if (!was_alone_ && !channel_.trusts_transaction_ids() && channel_.options.sends_checks) {
        const auto request = describe_request(message_);
        if (auto kind = overdue.check_before(request)) {
            check_ = encode_check(terms_.protocol, message_, choose_check(request, *kind), check_message_);
            wrap(check_message_.bytes());
            return;
        }
    }
    if (check_ || frame_.empty()) {
        check_.reset();
        wrap(message_);
    }
}

// The kinds take turns until the station answers one, and then that kind stays.
CheckRequest Transaction::choose_check(const SentRequest& request, CheckRequest needed) const {
    const auto ignored = channel_.stations[station_].ignored_check;
    if (ignored == CheckRequest::status && terms_.may_repeat && channel_.overdue.awaits_only_unanswered(request)) {
        return CheckRequest::repeat;
    }
    const bool read_was_ignored = ignored && ignored < CheckRequest::status;
    return read_was_ignored || check_ == CheckRequest::status ? CheckRequest::status : needed;
}

void Transaction::wrap(Bytes message) {
    if (terms_.protocol == Protocol::fatek) {
        reply_may_repeat_ = fatek::fields_of(message).command == fatek::Command::loop_back;
        frame_.assign(message);
        return;
    }
    reply_may_repeat_ = modbus::reply_may_repeat_request(message[1]);
    if (terms_.protocol == Protocol::modbus_tcp) {
        modbus::tcp::encode(static_cast<std::uint16_t>(channel_.tcp_transaction + 1), message, frame_);
    } else {
        wrap_modbus(terms_.protocol, message, frame_);
    }
}

SentRequest Transaction::describe_request(Bytes message) const {
    SentRequest request;
    request.protocol = terms_.protocol;
    request.station = station_;
    request.reply = expected_shape(terms_.protocol, message);
    if (terms_.protocol != Protocol::fatek) {
        // Padding, whole pairs of registers, and registers of four bytes all stay within twice the length.
        request.longest_reply =
            terms_.takes_longer_reply ? UINT16_MAX : static_cast<std::uint16_t>(2 * request.reply.value);
    }
    request.origin = {terms_.owner, terms_.row, std::hash<std::string_view>{}(as_text(message))};
    return request;
}

// A search has a short time-out of its own, but its stations are no faster than the port's.
SentRequest Transaction::request_in_hand() const {
    const auto& wire = channel_.wire;
    auto request = describe_request(check_ ? check_message_.bytes() : message_);
    request.check = check_ != CheckRequest::repeat ? check_ : std::nullopt;
    request.transaction_id = channel_.tcp_transaction;
    request.was_alone = was_alone_;
    request.sent_at = wire.timing.sent_at();
    request.timeout = std::max(timeout(), channel_.settings.timeout);
    request.waits_since = std::max(wire.timing.sent_until(), wire.timing.last_received());
    return request;
}

// Empty if there is none yet.
Bytes Transaction::next_reply(Now& now) {
    auto& wire = channel_.wire;
    while (phase_ == Phase::waiting && !is_broadcast() && !wire.input().empty()) {
        const auto received = wire.take(find_reply(wire, terms_.protocol, station_, now));
        if (!received) {
            break;
        }
        if (const auto message = open(*received); !message.empty()) {
            return message;
        }
    }
    if (phase_ == Phase::sending) {
        now.wake_at(now.time()); // the check request has been answered
    }
    return {};
}

// Empty unless the frame is valid, and can only be the reply to `message_`.
Bytes Transaction::open(const Received& received) {
    auto& wire = channel_.wire;
    if (wire.echo.is_own(received.frame) && !reply_may_repeat_) {
        wire.report_echo();
        wire.dismiss_activity();
        return {};
    }
    auto reply = unwrap_reply(channel_, terms_.protocol, received.frame, scratch_);
    if (received.damaged || !reply || (terms_.protocol == Protocol::modbus_tcp && !unwrap_tcp(received, *reply))) {
        ++wire.counters.bad_frames;
        return {};
    }
    return is_for_us(received.frame, *reply) ? reply->message : Bytes{};
}

// False for a frame that breaks the standard, unless the remote's framing is lenient.
bool Transaction::unwrap_tcp(const Received& received, StationMessage& reply) {
    using modbus::tcp::Defect;
    auto defect = received.after_noise ? Defect::leading_bytes
                                       : modbus::tcp::defect_of(received.frame, channel_.wire.input().size());
    const auto expected = expected_shape(terms_.protocol, check_ ? check_message_.bytes() : message_);
    const auto shape = shape_of(terms_.protocol, reply.message).value_or(ReplyShape{});
    // Registers with more than one byte to spare may be four bytes wide. A longer run of relays may also be the whole
    // reply to an older request.
    const bool has_relays = shape.function <= static_cast<std::uint8_t>(modbus::Function::read_discrete_inputs);
    const auto overdue = channel_.overdue.requests();
    const auto has_its_length = [&](const SentRequest& one) {
        return one.reply.function == shape.function && one.reply.value == shape.value;
    };
    const bool is_padded = has_relays ? shape.value > expected.value && std::ranges::none_of(overdue, has_its_length)
                                      : shape.value == expected.value + 1;
    if (shape.kind == ReplyShape::Kind::data && shape.function == expected.function && is_padded) {
        defect = Defect::padding;
        scratch_.assign(reply.message.first(reply.message.size() - (shape.value - expected.value)));
        scratch_[2] = low_byte(expected.value);
        reply.message = scratch_.bytes();
    }
    if (!channel_.trusts_transaction_ids()) {
        pair_foreign_unit(reply);
        return true;
    }
    const auto id = modbus::tcp::transaction_of(received.frame);
    if (id != channel_.tcp_transaction &&
        std::ranges::find(overdue, id, &SentRequest::transaction_id) == overdue.end()) {
        defect = Defect::transaction_id;
    }
    if (defect != Defect::none) {
        wrong_reply_ = {Fault::Kind::bad_framing, static_cast<std::uint8_t>(defect)};
        channel_.unanswered_since = never;
    }
    return defect == Defect::none;
}

// Some devices reply with a unit of their own choosing. Such a one is no gateway, and answers all units in one order.
void Transaction::pair_foreign_unit(StationMessage& reply) {
    if (reply.station != station_ && !channel_.stations[reply.station].was_asked() &&
        !channel_.overdue.names(reply.station)) {
        channel_.overdue.treat_stations_as_one();
        was_alone_ = was_alone_ && channel_.overdue.empty();
        reply.station = station_;
    }
}

bool Transaction::is_for_us(Bytes frame, StationMessage reply) {
    auto& wire = channel_.wire;
    const bool is_numbered = channel_.trusts_transaction_ids();
    const bool is_addressed =
        is_numbered ? modbus::tcp::transaction_of(frame) == channel_.tcp_transaction : reply.station == station_;
    if (is_addressed && !check_ && (was_alone_ || is_numbered)) {
        return true;
    }
    const auto current = request_in_hand();
    const auto match = match_reply(channel_, terms_.protocol, frame, reply, is_addressed ? &current : nullptr);
    reply_was_ambiguous_ = match.fits_current ? match.fits_overdue : reply_was_ambiguous_;
    if (check_ && match.fits_current) {
        wire.count_good_frame();
        stop_waiting(true);
        channel_.timing.pause(tx_delay(), wire.timing.last_received());
        phase_ = Phase::sending;
        return false;
    }
    const bool is_trusted = channel_.options.sends_checks ? match.is_trusted : match.fits_current;
    if (is_addressed && !check_ && (is_trusted || !match.fits_overdue)) {
        return true;
    }
    if (match.fits_overdue) {
        ++wire.counters.frames_received;
    } else if (is_addressed) {
        weigh({Fault::Kind::wrong_reply});
    }
    wire.dismiss_activity();
    return false;
}

std::optional<Fault> Transaction::weigh(Fault verdict) {
    if (verdict.is_answer()) {
        channel_.wire.count_good_frame();
        return verdict;
    }
    ++channel_.wire.counters.bad_frames;
    wrong_reply_ = verdict;
    return std::nullopt;
}

std::optional<Fault> Transaction::check_time(Now& now) {
    auto& wire = channel_.wire;
    if (is_broadcast()) {
        return now.reached(wire.timing.sent_until() + turnaround_delay) ? std::optional{fault_of_outage(wire)}
                                                                        : std::nullopt;
    }
    // A text frame has an end mark, and so may pause for as long as a whole reply may be late.
    const auto longest_pause = terms_.protocol == Protocol::modbus_rtu
                                   ? wire.timing.longest_pause()
                                   : std::max(wire.timing.longest_pause(), timeout());
    if (!channel_.timing.timed_out(timeout(), longest_pause, now)) {
        return std::nullopt;
    }
    wire.discard_input();
    auto fault = diagnose_timeout(wire, wrong_reply_);
    if (fault.kind == Fault::Kind::garbled && terms_.protocol == Protocol::modbus_tcp) {
        fault = {Fault::Kind::bad_framing, static_cast<std::uint8_t>(modbus::tcp::Defect::no_frame)};
    }
    fault = channel_.stations.explain(station_, fault, now.time());
    trace_fault(wire, fault);
    return fault;
}

void Transaction::stop_waiting(bool is_answered) {
    channel_.awaits_reply = false;
    channel_.may_resend = true;
    channel_.unanswered_since =
        is_answered ? never : std::min(channel_.unanswered_since, channel_.wire.timing.sent_at());
    if (is_broadcast()) {
        channel_.wire.withdraw_frame(std::max(timeout(), longest_tcp_ack_delay));
    }
    if (is_answered && !reply_was_ambiguous_) {
        channel_.stations.record_timely_reply(station_);
        return;
    }
    if (!is_answered && !is_broadcast() && !check_ && !only_reads(terms_.protocol, message_)) {
        channel_.wire.withdraw_frame();
    }
    if (is_broadcast() || !channel_.wire.state.has_sent_last_frame()) {
        return;
    }
    auto request = request_in_hand();
    request.was_answered = is_answered;
    if (reply_was_ambiguous_ && !is_answered) {
        request.reply.kind = ReplyShape::Kind::unknown; // shapes have not told this station's replies apart
    }
    channel_.overdue.add(request);
    if (!is_answered) {
        channel_.tcp_transaction += transaction_ids_skipped;
    }
    if (check_ && !is_answered) {
        channel_.stations.note_ignored_check(station_, *check_);
    }
}

void Transaction::end(Fault fault, Time now) {
    if (std::exchange(phase_, Phase::idle) == Phase::waiting) {
        stop_waiting(fault.is_answer());
    }
    channel_.timing.pause(tx_delay(), now);
    if (!fault.is_answer()) {
        channel_.timing.pause_after_failure(now);
        renew_stuck_connection(now);
    }
}

void Transaction::renew_stuck_connection(Time now) {
    const auto limit =
        std::max(least_silence_before_reconnect, timeouts_until_lost * std::max(timeout(), channel_.settings.timeout));
    if (channel_.wire.state.present_outage() != Outage::none) {
        channel_.unanswered_since = never;
    } else if (channel_.unanswered_since <= now - limit) {
        channel_.unanswered_since = never;
        channel_.wire.reconnect();
    }
}

void Transaction::abort(Time now) {
    if (std::exchange(phase_, Phase::idle) == Phase::waiting) {
        stop_waiting(false);
        channel_.timing.pause_after_abort(is_broadcast() ? Duration{} : timeout(), now);
        channel_.timing.pause(tx_delay(), now);
    }
}

} // namespace fbsgw::link
