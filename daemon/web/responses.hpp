// A command's answer as a response of HTTP.
#pragma once

#include "control/commands/request.hpp"
#include "web/http.hpp"

namespace fbsgw {
class GatewayControl;
}

namespace fbsgw::web {

inline constexpr std::string_view json_type = "application/json";

HttpResponse written_response(control::ReplyWriter writer, std::string_view type, GatewayControl& gateway);
// For a command that has not put its answer off.
HttpResponse response_of(control::CommandAnswer answer, GatewayControl& gateway);
HttpResponse refusal_response(Status status, std::string_view reason);

} // namespace fbsgw::web
