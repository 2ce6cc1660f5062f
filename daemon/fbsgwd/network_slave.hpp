// One entry of `listen`: Modbus or FATEK for clients on the network.
#pragma once

#include "config/config.hpp"
#include "fbsgwd/listener.hpp"
#include "fbsgwd/runner.hpp"

namespace fbsgw {

class NetworkSlave {
public:
    NetworkSlave(io::Loop& loop, Runner& runner, config::Listener settings);

    [[nodiscard]] const config::Listener& settings() const { return settings_; }
    [[nodiscard]] const Listener& listener() const { return listener_; }
    [[nodiscard]] const Guard& guard() const { return guard_; }

private:
    std::unique_ptr<io::Server> open(io::Loop& loop, io::ServerOptions options);
    std::optional<std::size_t> serve(Bytes input, io::Client& client);

    Runner& runner_;
    config::Listener settings_;
    Guard guard_;
    Buffer reply_;
    Listener listener_;
};

} // namespace fbsgw
