#include "web/server.hpp"

#include "web/routes.hpp"

namespace fbsgw {

WebServer::WebServer(io::Loop& loop, io::Worker& hasher, GatewayView& gateway, config::Web settings)
    : settings_{std::move(settings)},
      login_{loop, hasher,
             [this](const std::string& address) {
                 listener_.note_refusal(address + " has given a wrong user name or password");
             }},
      listener_{
          loop,
          "web",
          to_string(settings_.address),
          {.limits = settings_.limits, .longest_request = web::longest_request, .yields = true, .tls = settings_.tls},
          [this, &loop, &gateway](io::ServerOptions options) {
              const web::Site site{settings_.hosts, settings_.tls ? "https" : "http", &login_};
              return io::serve_tcp(loop, settings_.address, web_routes(gateway, site), std::move(options));
          }} {
    login_.use(settings_.passwords);
}

bool WebServer::renew(const config::Web& settings) {
    const auto fixed = [](const config::Web& web) { return std::tie(web.address, web.limits, web.hosts, web.tls); };
    if (fixed(settings) != fixed(settings_)) {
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
