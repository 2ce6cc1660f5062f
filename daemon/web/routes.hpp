// What the `web` listener serves: the page, the commands, and /metrics.
#pragma once

#include "web/posted_commands.hpp"

namespace fbsgw {

RequestHandler web_routes(GatewayControl& gateway, web::Site site, web::SiteUsers users);

} // namespace fbsgw
