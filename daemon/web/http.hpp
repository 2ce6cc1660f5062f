// As much of HTTP/1.1 as the site needs, on top of any stream server. Beast reads the requests.
#pragma once

#include "base/client.hpp"
#include "net/http_target.hpp"

#include <string>

namespace fbsgw::web {

inline constexpr std::size_t longest_request = 16384; // with its body
inline constexpr std::size_t longest_body = 4096;
// The only path that takes a POST.
inline constexpr std::string_view command_path = "/api/command";

struct HttpRequest {
    std::string path;
    std::string query;
    std::string user;                       // empty on a site without passwords
    std::optional<std::string_view> body{}; // only a POST has one. It is sent as JSON, and by no other site's page

    [[nodiscard]] std::optional<std::string> argument(std::string_view name) const;
};

enum class Status : std::uint16_t {
    ok = 200,
    bad_request = 400,
    unauthorized = 401,
    forbidden = 403,
    not_found = 404,
    method_not_allowed = 405,
    conflict = 409,
    length_required = 411,
    body_too_large = 413,
    wrong_type = 415,
    misdirected = 421,
    too_many = 429,
    too_large = 431
};

// What a response comes to, if its body takes long to write.
struct LateResponse {
    Status status;
    std::string_view type;
    LongText body;
};

// Calls back later, unless the client has gone. It may be asked again, and then writes the body anew.
using LateResponder = std::function<void(const std::shared_ptr<Reply>&, std::function<void(LateResponse)>)>;

struct HttpResponse {
    Status status = Status::ok;
    std::string_view type = "text/plain";
    std::string body{};
    // In place of a body: gets the client once the header is on its way.
    std::function<void(Client&)> feed{};
    LateResponder later{}; // in place of all the rest
};

class Login;
class LongReplies;

struct Site {
    std::function<bool(const std::string& host)> has_name; // not asked about IP addresses and localhost
    std::string_view scheme = "http";
    Login* login = nullptr; // null lets everybody in
    LongReplies* long_replies = nullptr;
};

// `respond` gets each request that is for the site and has logged in, once.
RequestHandler http_handler(std::function<HttpResponse(const HttpRequest&)> respond, Site site);

} // namespace fbsgw::web
