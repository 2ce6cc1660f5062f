// Keeps one listening socket open, trying again for as long as its address is taken or not yet up.
#pragma once

#include "config/config.hpp"
#include "fbsgwd/health.hpp"
#include "fbsgwd/runner.hpp"
#include "io/server.hpp"

namespace fbsgw {

class Listener {
public:
    // For Modbus or FATEK clients.
    Listener(io::Loop& loop, Runner& runner, const config::Listener& settings);

    // The control socket.
    Listener(io::Loop& loop, const std::filesystem::path& path, io::Service service);

    [[nodiscard]] const config::Listener& settings() const { return settings_; }
    [[nodiscard]] std::string_view protocol() const { return protocol_; }
    [[nodiscard]] std::string address() const { return server_ ? server_->address() : address_; }
    [[nodiscard]] std::size_t connections() const { return server_ ? server_->connections() : 0; }
    [[nodiscard]] const std::string& problem() const { return health_.problem(); }

private:
    using Opener = std::function<std::unique_ptr<io::Server>(io::StreamOptions)>;

    Listener(io::Loop& loop, std::string_view protocol, std::string address, Opener opener);
    void open();

    config::Listener settings_;
    std::string_view protocol_;
    std::string address_;
    Opener opener_;
    Health health_;
    io::Timer timer_;
    std::unique_ptr<io::Server> server_;
};

} // namespace fbsgw
