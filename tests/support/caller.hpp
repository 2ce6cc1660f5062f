// A client on the network, at one of a bench's listeners.
#pragma once

#include "cpu/network/network_slave.hpp"
#include "support/bench.hpp"

namespace fbsgw::test {

class Caller final : private Client {
public:
    Caller(Bench& bench, link::Protocol protocol, const Access& access = {})
        : slave_{bench.cpu(), protocol, fatek::Checksum::check, access} {}

    // Returns what has come by the time that the requests are taken.
    Frame ask(const Frame& requests) {
        Bytes rest = requests;
        for (std::size_t used = 1; used != 0 && !rest.empty(); rest = rest.subspan(used)) {
            used = slave_.answer(rest, *this).value_or(0);
        }
        return received();
    }

    // Since the last call, in the order that the replies were given.
    Frame received() { return Frame{std::exchange(output_, {})}; }
    void leave() { *received_ = nullptr; }
    // All that shows of a TCP client that closes its socket, or only its sending side.
    void stop_sending() { *has_stopped_ = true; }

    ~Caller() override { leave(); }

private:
    struct Later final : Reply {
        Later(std::shared_ptr<Client*> client, std::shared_ptr<bool> stopped)
            : inbox{std::move(client)}, has_stopped{std::move(stopped)} {}

        [[nodiscard]] bool is_wanted() const override { return *inbox != nullptr; }
        [[nodiscard]] bool may_be_unwanted() const override { return !is_wanted() || *has_stopped; }
        void give(Bytes bytes) override {
            if (is_wanted()) {
                (*inbox)->send(bytes);
            }
        }

        std::shared_ptr<Client*> inbox;
        std::shared_ptr<bool> has_stopped;
    };

    std::shared_ptr<Reply> defer() override { return std::make_shared<Later>(received_, has_stopped_); }

    NetworkSlave slave_;
    std::shared_ptr<bool> has_stopped_ = std::make_shared<bool>(false);
    std::shared_ptr<Client*> received_ = std::make_shared<Client*>(static_cast<Client*>(this));
};

} // namespace fbsgw::test
