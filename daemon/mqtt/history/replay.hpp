// Sends the history's records in order, and lets each go at its PUBACK.
#pragma once

#include "mqtt/client.hpp"
#include "mqtt/history/history.hpp"

namespace fbsgw::mqtt {

class Replay {
public:
    Replay(History& history, std::string topic) : history_{history}, topic_{std::move(topic)} {}

    // On a new connection, from the oldest record.
    void start_again();
    // As many records as are new may go beside the pace, so that a backlog always shrinks.
    void allow(std::size_t records);

    // False if none may go at present. `timer` is set if only the pace holds it back.
    bool publish_next(Client& client, io::Timer& timer);
    void acknowledge(std::span<const int> ids);

private:
    struct InFlight {
        int id;
        std::uint64_t seq;
        std::size_t size;
        bool is_acknowledged = false;
    };

    History& history_;
    std::string topic_;
    std::uint64_t last_sent_ = 0;
    std::deque<InFlight> in_flight_;
    std::size_t bytes_in_flight_ = 0;
    std::size_t allowed_ = 0;
    RateLimit pace_{20, 1ms}; // a faster replay would overrun the broker's queues for its subscribers
};

} // namespace fbsgw::mqtt
