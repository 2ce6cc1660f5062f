// One attempt to connect, from the look-up to the broker's CONNACK. It runs on a helper thread, as TLS computes for
// long.
#pragma once

#include "io/callback_guard.hpp"
#include "mqtt/broker/client.hpp"
#include "net/look_up.hpp"

#include <thread>
#include <variant>

namespace fbsgw::mqtt {

class Connector {
public:
    // The loop calls `then`, unless this object has gone by then. `then` may destroy it. Throws io::Problem.
    using Outcome = std::variant<std::shared_ptr<MosquittoSession>, BrokerFailure>;
    using Then = std::function<void(const Outcome&)>;
    Connector(io::Loop& loop, config::Mqtt settings, Then then);
    // Waits at most for one step of a handshake.
    ~Connector();

private:
    void start(const std::vector<io::SocketAddress>& addresses);
    void finish(Outcome outcome);

    // These three block.
    [[nodiscard]] Outcome connect_to(const std::string& address) const;
    [[nodiscard]] std::optional<BrokerFailure> await_connack(MosquittoSession& client) const;
    [[nodiscard]] short await(int socket, short events, Time deadline) const;

    io::Loop& loop_;
    config::Mqtt settings_;
    Then then_;
    io::CallbackGuard guard_;
    io::Descriptor cancel_; // becomes readable when the thread is to end
    std::optional<io::LookUp> look_up_;
    std::jthread thread_;
};

} // namespace fbsgw::mqtt
