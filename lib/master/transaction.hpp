// One request of a master and the wait for its reply, whoever it is for: a table's row, a device or a client.
#pragma once

#include "master/replies.hpp"

namespace fbsgw::link {

// What is sent and awaited is a message: for Modbus the station and the PDU, and for FATEK the whole frame.
//
// If the station still owes a reply that would look like this request's, a check request goes first. Silence to that
// ends the transaction, so that one time-out is all that it ever costs.
class Transaction {
public:
    struct Terms {
        Protocol protocol = Protocol::fatek;
        // In place of the port's own.
        std::optional<Line> line{};
        std::optional<Duration> timeout{};
        std::optional<Duration> tx_delay{};
        // Whose late reply to the same message will do. Null is nobody's.
        const void* owner = nullptr;
        unsigned row = 0;
        bool may_repeat = false; // as a check request
        bool takes_longer_reply = false;
        bool may_resend = true; // on a new connection, if the old one closes before the reply
    };

    explicit Transaction(Channel& channel) : channel_{channel} {}

    // Also to send the same message again. It has at least a station and a function or command, and stays in place
    // until the transaction has ended.
    void begin(const Terms& terms, Bytes message);
    void abort(Time now);

    [[nodiscard]] std::uint8_t station() const { return station_; }
    [[nodiscard]] BackOff& back_off() const { return channel_.back_off(station_, terms_.protocol, terms_.line); }
    [[nodiscard]] bool is_broadcast() const {
        return station_ == broadcast_station && terms_.protocol != Protocol::modbus_tcp;
    }
    [[nodiscard]] bool is_waiting_to_send() const { return phase_ == Phase::sending; }
    // Whether the message itself has gone out, and not just a check request.
    [[nodiscard]] bool has_sent() const { return has_sent_; }

    [[nodiscard]] Duration timeout() const { return terms_.timeout.value_or(channel_.settings.timeout); }

    // Returns how it has ended, once it has. `judge` gets each valid message of the station asked, and makes a Fault of
    // it. Only an answer ends the wait: after anything else the true reply may still come.
    template <typename Judge>
    std::optional<Fault> poll(Now& now, Judge judge) {
        auto ended = phase_ == Phase::sending ? send(now) : std::nullopt;
        while (!ended && phase_ == Phase::waiting) {
            const auto reply = next_reply(now);
            if (reply.empty()) {
                ended = phase_ == Phase::waiting ? check_time(now) : std::nullopt;
                break;
            }
            ended = weigh(judge(reply));
        }
        if (ended) {
            end(*ended, now.time());
        }
        return ended;
    }

private:
    enum class Phase : std::uint8_t { idle, sending, waiting };

    [[nodiscard]] Duration tx_delay() const { return terms_.tx_delay.value_or(channel_.settings.tx_delay); }

    std::optional<Fault> send(Now& now);
    void choose_frame();
    [[nodiscard]] CheckRequest choose_check(const SentRequest& request, CheckRequest needed) const;
    void wrap(Bytes message);
    [[nodiscard]] SentRequest describe_request(Bytes message) const;
    [[nodiscard]] SentRequest request_in_hand() const;

    Bytes next_reply(Now& now);
    Bytes open(const Received& received);
    bool unwrap_tcp(const Received& received, StationMessage& reply);
    void pair_foreign_unit(StationMessage& reply);
    bool is_for_us(Bytes frame, StationMessage reply);
    std::optional<Fault> weigh(Fault verdict);
    std::optional<Fault> check_time(Now& now);

    void stop_waiting(bool is_answered);
    void end(Fault fault, Time now);
    void renew_stuck_connection(Time now);

    Channel& channel_;
    Terms terms_;
    Bytes message_;
    Phase phase_ = Phase::idle;
    std::uint8_t station_ = 0;
    bool has_sent_ = false;
    Time held_since_ = never; // by the station's backlog

    // The frame in hand, which carries `message_` or a check request.
    Buffer frame_;
    std::optional<CheckRequest> check_;
    Buffer check_message_;
    bool was_alone_ = true;
    bool reply_may_repeat_ = false;
    bool reply_was_ambiguous_ = false; // one that fits has come, but may have been an older request's
    Fault wrong_reply_;                // what was wrong with a valid frame that has come
    Buffer scratch_;
};

} // namespace fbsgw::link
