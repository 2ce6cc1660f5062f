// One request of a master and the wait for its reply, whoever it is for: a table's row, or a client.
#pragma once

#include "link/channel.hpp"

namespace fbsgw::link {

// What is sent and awaited is a message: for Modbus the station and the PDU, and for FATEK the whole frame.
class Transaction {
public:
    struct Terms {
        Protocol protocol = Protocol::fatek;
        // In place of the port's own.
        std::optional<Line> line{};
        std::optional<Duration> timeout{};
    };

    explicit Transaction(Channel& channel) : channel_{channel} {}

    // Also to send the same message again. It has at least a station and a function or command.
    void begin(const Terms& terms, Bytes message);
    void abort(Time now);

    [[nodiscard]] std::uint8_t station() const { return station_; }
    [[nodiscard]] bool is_broadcast() const {
        return station_ == broadcast_station && terms_.protocol != Protocol::modbus_tcp;
    }

    [[nodiscard]] Duration timeout() const { return terms_.timeout.value_or(channel_.settings.timeout); }

    // Returns how it has ended, once it has. `judge` gets each sound message of the station asked, and makes a Fault of
    // it. Only an answer ends the wait: after anything else the true reply may still come.
    template <typename Judge>
    std::optional<Fault> poll(Now& now, Judge judge) {
        auto ended = phase_ == Phase::sending ? send(now) : std::nullopt;
        while (!ended && phase_ == Phase::waiting) {
            const auto reply = next_reply(now);
            if (reply.empty()) {
                ended = check_time(now);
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

    std::optional<Fault> send(Now& now);
    Bytes next_reply(Now& now);
    Bytes open(const Received& received);
    std::optional<Fault> weigh(Fault verdict);
    std::optional<Fault> check_time(Now& now);
    void end(Fault fault, Time now);

    Channel& channel_;
    Terms terms_;
    Phase phase_ = Phase::idle;
    std::uint8_t station_ = 0;
    bool reply_may_repeat_ = false;
    bool saw_wrong_reply_ = false;
    Buffer frame_;
    Buffer scratch_;
};

} // namespace fbsgw::link
