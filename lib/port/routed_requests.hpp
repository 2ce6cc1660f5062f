// Carries out on a port the requests of those outside the CPU: routed clients, and fbsctl's probe and scan.
#pragma once

#include "base/client.hpp"
#include "master/transaction.hpp"
#include "port/port_user.hpp"

#include <list>

namespace fbsgw::link {

struct RoutedRequest {
    Transaction::Terms terms;
    Buffer message;
    // A search asks many stations that are not there, which is no news for the status or the log.
    bool is_counted = true;
    std::shared_ptr<Reply> reply;
    // Puts the outcome in the client's own terms. `answer` is the station's message, if the fault is an answer.
    std::function<void(Reply& reply, Fault fault, Bytes answer)> conclude;
};

// Requests leave in the order that they came, except that those for silent stations let the others through.
class RoutedRequests final : public PortUser {
public:
    static constexpr std::size_t longest_queue = 32;

    explicit RoutedRequests(Channel& channel) : channel_{channel} {}

    void take(RoutedRequest routed, Time now);
    void refuse_all(Fault fault, Time now);
    [[nodiscard]] std::size_t waiting() const { return queue_.size(); }

    // One request for each turn.
    [[nodiscard]] bool wants_port() const override { return !queue_.empty() && !holds_port_; }
    void take_port(Time /*now*/) override { holds_port_ = true; }
    bool poll(Now& now) override;
    [[nodiscard]] bool holds_port() const override { return holds_port_; }
    void refuse_port(Time now) override { refuse_all({Fault::Kind::port_kept}, now); }
    [[nodiscard]] std::string_view name() const override { return "routed requests"; }

private:
    struct Queued {
        RoutedRequest routed;
        std::uint8_t station = 0;
        Time taken_at;
    };
    using Queue = std::list<Queued>;

    void make_room_for(std::uint8_t station);
    bool begin_next(Time now);
    [[nodiscard]] bool is_stale(const Queued& one, Time now) const;
    [[nodiscard]] bool is_silent(std::uint8_t station) const;
    void record(Fault fault, Time now);
    void refuse_reads_of_dead_station(std::uint8_t station, Fault fault);
    Queue::iterator end_request(Queue::iterator one, Fault fault, Bytes answer = {});

    Channel& channel_;
    Transaction transaction_{channel_};
    Queue queue_; // the routed request under way is the first
    bool holds_port_ = false;
    bool is_under_way_ = false;
    Time last_timeout_{};
};

} // namespace fbsgw::link
