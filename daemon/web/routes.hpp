// What the `web` listener serves: the status page, the data behind it, and /metrics. None of it changes anything.
#pragma once

#include "web/http.hpp"

namespace fbsgw {

class GatewayView;

RequestHandler web_routes(GatewayView& gateway, web::Site site);

} // namespace fbsgw
