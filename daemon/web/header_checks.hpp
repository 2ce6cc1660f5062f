// Whether a request's header is meant for this site, and whether it may carry a command.
#pragma once

#include "web/http.hpp"

#include <utility> // Boost 1.74 forgets it

#include <boost/beast/http/message.hpp>

namespace fbsgw::web {

using RequestHeader = boost::beast::http::request_header<>;

struct HttpRefusal {
    Status status;
    std::string_view reason;
};

std::optional<std::string_view> field_of(const RequestHeader& header, const char* name);

// Each gives nothing if it has no objection.
std::optional<HttpRefusal> check_target(const RequestHeader& header, const io::HttpTarget& target, const Site& site);
std::optional<HttpRefusal> check_post(const RequestHeader& header, const Site& site);

} // namespace fbsgw::web
