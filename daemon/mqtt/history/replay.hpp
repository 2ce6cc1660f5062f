// Sends the history's records in order, and lets each go at its PUBACK. A broker with a quota drops its excess without
// one, so a record that it has passed over goes again.
#pragma once

#include "mqtt/broker/client.hpp"
#include "mqtt/history/history.hpp"

namespace fbsgw::mqtt {

class Replay {
public:
    Replay(History& history, Topics topics) : history_{history}, topics_{std::move(topics)} {}

    // On a new connection, from the oldest record.
    void start_again();
    // As many records as are new may go beside the pace, so that a backlog always shrinks.
    void allow(std::size_t records);

    // False if none may go at present. `timer` is set if only the pace holds it back.
    bool publish_next(MosquittoSession& client, io::Timer& timer);
    void acknowledge(std::span<const int> ids);

    // A probe tells a dropped record from a slow link. These take Connection::confirmed_until().
    [[nodiscard]] Time next_probe(Time confirmed_until) const;
    void note_confirmed(Time confirmed_until, Time now);
    // From when the oldest record counts as dropped. It then goes again, and alone until it is acknowledged.
    [[nodiscard]] Time deadline() const;
    void retry();

    // `ignored` is after a retry has been dropped too.
    enum class State : std::uint8_t { flowing, retrying, ignored };
    [[nodiscard]] State state() const { return state_; }

private:
    struct InFlight {
        int id;
        std::uint64_t seq;
        std::size_t size;
        Time sent_at;
        Time deadline = never;
        bool is_acknowledged = false;
    };

    int publish(MosquittoSession& client, const Record& record) const;

    History& history_;
    Topics topics_;
    std::string topic_ = topics_.history();
    State state_ = State::flowing;
    unsigned ignored_retries_ = 0;
    std::uint64_t last_sent_ = 0;
    std::deque<InFlight> in_flight_;
    std::size_t bytes_in_flight_ = 0;
    std::size_t allowed_ = 0;
    RateLimit pace_{20, 1ms}; // a faster replay would overrun the broker's queues for its subscribers
};

} // namespace fbsgw::mqtt
