// Keeps the connection to the broker, and makes it again when it ends.
#pragma once

#include "io/health.hpp"
#include "mqtt/broker/connector.hpp"
#include "mqtt/broker/pace.hpp"
#include "net/sockets.hpp"

namespace fbsgw::mqtt {

class BrokerConnection {
public:
    class User {
    public:
        virtual void on_connected() = 0;
        virtual void on_input(const Inbox& inbox) = 0;
        // Publishes one message, or returns false if there is none at present.
        virtual bool publish_next(MosquittoSession& client) = 0;
        // When a probe is to move confirmed_until() on, and that one has done so.
        virtual Time next_probe() = 0;
        virtual void on_confirmed() = 0;

    protected:
        ~User() = default;
    };

    // `settings` must outlive this.
    BrokerConnection(io::Loop& loop, const config::Mqtt& settings, User& user);
    // Says goodbye.
    ~BrokerConnection();
    BrokerConnection(const BrokerConnection&) = delete;
    BrokerConnection& operator=(const BrokerConnection&) = delete;

    // Asks the user for messages for as long as the socket and the pace take them.
    void send();
    // For a reload, which may have corrected the cause.
    void retry_now();
    // The broker has dropped messages.
    void slow_down() { pace_.slow_down(Time::clock::now()); }

    // When the last answered probe was sent. The broker has read all that went before it, and all that is still to come
    // has left the broker after it.
    [[nodiscard]] Time confirmed_until() const { return confirmed_until_; }
    [[nodiscard]] const Pace& pace() const { return pace_; }
    [[nodiscard]] bool is_up() const { return link_.has_value(); }
    // It may be up and have one: a connection that keeps being closed.
    [[nodiscard]] const std::optional<BrokerFailure>& failure() const { return failure_; }
    [[nodiscard]] std::uint64_t connects() const { return connects_; }
    [[nodiscard]] std::uint64_t published() const { return published_; }
    void warn(std::string_view text) const { health_.warn(text); }

private:
    // The library closes its descriptor when it likes, so the loop watches copies.
    struct Link {
        Link(BrokerConnection& owner, std::shared_ptr<MosquittoSession> connected);

        std::shared_ptr<MosquittoSession> client;
        io::Descriptor input_socket;
        io::Descriptor output_socket;
        io::Watch input;
        io::Watch room;
        std::optional<io::Cork> cork;
        unsigned corked = 0; // messages
        Time since = Time::clock::now();
        Time caught_up_at = never; // when there was first nothing left to publish
        Time probed_at = never;    // while the answer is awaited
        bool awaits_room = false;
    };

    void wake();
    void begin(const Connector::Outcome& outcome);
    void read();
    void write();
    struct PublishedBatch {
        unsigned count;
        bool has_more; // it has ended only to give the loop a turn
    };
    PublishedBatch publish_some(Link& link);
    void probe_if_due(Link& link);
    bool end_if_failed();
    void fail(BrokerFailure failure);

    io::Loop& loop_;
    const config::Mqtt& settings_;
    User& user_;
    Health health_;
    std::optional<BrokerFailure> failure_;
    FailureStreak failures_;
    Pace pace_{settings_.max_rate};
    Time confirmed_until_{};
    FailureStreak closes_; // short connections that the broker has closed, with no refusal between them
    std::uint64_t connects_ = 0;
    std::uint64_t published_ = 0;
    io::Timer timer_{loop_, [this] { wake(); }};
    std::optional<Connector> connector_;
    std::optional<Link> link_;
};

} // namespace fbsgw::mqtt
