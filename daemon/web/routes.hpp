// What the `web` listener serves: the status page, the data behind it, and /metrics. None of it changes anything.
#pragma once

#include "base/client.hpp"
#include "net/http_target.hpp"

namespace fbsgw {

class GatewayView;

RequestHandler web_routes(GatewayView& gateway, io::Hosts hosts = {});

} // namespace fbsgw
