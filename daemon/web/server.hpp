// The `web` section at work: its listener, and the log-in before its routes.
#pragma once

#include "config/config.hpp"
#include "net/listener.hpp"
#include "web/login.hpp"
#include "web/long_replies.hpp"

namespace fbsgw {

class GatewayControl;
namespace control {
enum class Right : std::uint8_t;
}

class WebServer {
public:
    WebServer(io::Loop& loop, io::Worker& hasher, GatewayControl& gateway, config::Web settings);

    // Takes new certificates, passwords and rights. False if more has changed, so that a new server is needed.
    bool renew(const config::Web& settings);
    [[nodiscard]] bool can_renew(const config::Web& settings) const;

    [[nodiscard]] const Listener& listener() const { return listener_; }
    [[nodiscard]] Access::Level access() const;

private:
    [[nodiscard]] control::Right right_of(const std::string& user) const;
    [[nodiscard]] bool has_name(const std::string& host) const;

    config::Web settings_;
    web::Login login_;
    web::LongReplies long_replies_;
    Listener listener_;
};

} // namespace fbsgw
