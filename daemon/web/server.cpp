#include "web/server.hpp"

#include "web/routes.hpp"

#include <openssl/x509v3.h>

namespace fbsgw {

WebServer::WebServer(io::Loop& loop, io::Worker& hasher, GatewayControl& gateway, config::Web settings)
    : settings_{std::move(settings)},
      login_{loop, hasher,
             [this](const std::string& address) {
                 listener_.note_refusal(address + " has given a wrong user name or password");
             }},
      long_replies_{loop, listener_},
      listener_{
          loop,
          "web",
          to_string(settings_.address),
          {.limits = settings_.limits, .longest_request = web::longest_request, .yields = true, .tls = settings_.tls},
          [this, &loop, &gateway](io::ServerOptions options) {
              const web::Site site{std::bind_front(&WebServer::has_name, this), settings_.tls ? "https" : "http",
                                   &login_, &long_replies_};
              const web::SiteUsers users{std::bind_front(&WebServer::right_of, this),
                                         [this](std::string_view reason) { listener_.note_refusal(reason); }};
              return io::serve_tcp(loop, settings_.address, web_routes(gateway, site, users), std::move(options));
          }} {
    login_.use(settings_.passwords);
}

Access::Level WebServer::access() const {
    if (!settings_.engineers.empty()) {
        return Access::Level::full;
    }
    return settings_.operators.empty() ? Access::Level::read_only : Access::Level::read_write;
}

control::Right WebServer::right_of(const std::string& user) const {
    const auto is_in = [&user](const std::vector<std::string>& users) {
        return !user.empty() && std::ranges::find(users, user) != users.end();
    };
    if (is_in(settings_.engineers)) {
        return control::Right::engineer;
    }
    return is_in(settings_.operators) ? control::Right::operate : control::Right::read;
}

bool WebServer::has_name(const std::string& host) const {
    const auto& hosts = settings_.hosts;
    if (std::ranges::find(hosts.names, host) != hosts.names.end()) {
        return true;
    }
    // To OpenSSL, a name with a dot in front stands for all that end so.
    if (!hosts.includes_certificate || !settings_.tls || host.starts_with('.')) {
        return false;
    }
    const auto& file = settings_.tls.context->own();
    return file && X509_check_host(file->certificates.front().get(), host.data(), host.size(), 0, nullptr) == 1;
}

bool WebServer::can_renew(const config::Web& settings) const {
    const auto fixed = [](const config::Web& web) { return std::tie(web.address, web.limits, web.hosts, web.tls); };
    return fixed(settings) == fixed(settings_);
}

bool WebServer::renew(const config::Web& settings) {
    if (!can_renew(settings)) {
        return false;
    }
    settings_ = settings;
    listener_.renew(settings.tls);
    if (login_.use(settings.passwords)) {
        listener_.end_event_streams(); // they make no further request, which would be checked
    }
    return true;
}

} // namespace fbsgw
