#include "web/http.hpp"

#include "base/hex.hpp"
#include "web/cross_site.hpp"
#include "web/login.hpp"
#include "web/long_replies.hpp"

#include <utility> // Boost 1.74 forgets it

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <fmt/core.h>

namespace fbsgw::web {
namespace {

namespace http = boost::beast::http;

// The policy lets the page load nothing but its own files, whatever a name or a wire's bytes may hold.
// No other page may frame it, and so lure a user into pressing its buttons.
constexpr std::string_view usual_fields =
    "Cache-Control: no-store\r\n"
    "Content-Security-Policy: default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "X-Frame-Options: DENY\r\n";

constexpr std::string_view basic_challenge = "WWW-Authenticate: Basic realm=\"fbsgw\", charset=\"UTF-8\"\r\n";
// For the page's own requests. With Basic, the browser would hold the reply back and open its dialog, and the page
// could not tell that from a dead daemon. RFC 9110 section 15.5.2 still asks for a challenge.
constexpr std::string_view quiet_challenge = "WWW-Authenticate: Quiet realm=\"fbsgw\"\r\n";

std::string unescaped(std::string_view text) {
    std::string result;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto code = text[i] == '%' && i + 2 < text.size() ? from_hex(text.substr(i + 1, 2)) : std::nullopt;
        const char plain = text[i] == '+' ? ' ' : text[i];
        result += code ? static_cast<char>(*code) : plain;
        i += code ? 2U : 0U;
    }
    return result;
}

// A body without a length ends with the connection.
std::string header_for(Status status, std::string_view type, std::optional<std::size_t> length, bool stays_open,
                       std::string_view more_fields = {}) {
    const auto code = static_cast<unsigned>(status);
    const auto reason = http::obsolete_reason(http::int_to_status(code));
    return fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\n{}{}Connection: {}\r\n{}\r\n", code,
                       std::string_view{reason.data(), reason.size()}, type,
                       length ? fmt::format("Content-Length: {}\r\n", *length) : "", more_fields,
                       stays_open && length ? "keep-alive" : "close", usual_fields);
}

void send_header(Client& client, const HttpResponse& response, bool stays_open, std::string_view more_fields = {}) {
    std::optional<std::size_t> length;
    if (!response.feed) {
        length = response.body.size();
    }
    client.send(as_bytes(header_for(response.status, response.type, length, stays_open, more_fields)));
}

std::nullopt_t refuse(Client& client, Status status, std::string_view reason, bool with_body = true,
                      std::string_view more_fields = {}) {
    const HttpResponse response{status, "text/plain", std::string{reason} + '\n'};
    send_header(client, response, false, more_fields);
    client.send(as_bytes(with_body ? std::string_view{response.body} : ""));
    return std::nullopt;
}

struct HttpRefusal {
    Status status;
    std::string_view reason;
};

// RFC 9112 sections 3.2 and 3.2.2. A page whose own name has been pointed at this machine still sends that name.
std::optional<HttpRefusal> check_host(const http::request_header<>& header, const io::HttpTarget& target,
                                      const Site& site) {
    constexpr unsigned first_version_with_host = 11;
    constexpr HttpRefusal malformed{Status::bad_request, "a request needs one valid Host"};
    const auto fields = header.count(http::field::host);
    const auto field = header[http::field::host];
    const auto in_field = io::host_of({field.data(), field.size()});
    if (fields > 1 || (fields == 0 && header.version() >= first_version_with_host) || (!field.empty() && !in_field)) {
        return malformed;
    }
    if (fields == 0 && !target.authority) {
        return std::nullopt; // HTTP/1.0, which no browser sends
    }
    const auto host = target.authority ? io::host_of(*target.authority) : in_field;
    if (!host) {
        return malformed;
    }
    if (!io::is_address_or_localhost(*host) && !site.has_name(*host)) {
        return HttpRefusal{Status::misdirected, "that name is not under 'web.hosts'; add it, or use the IP address"};
    }
    return std::nullopt;
}

std::optional<HttpRefusal> check_target(const http::request_header<>& header, const io::HttpTarget& target,
                                        const Site& site) {
    // RFC 9110 section 7.4.
    if (target.authority && target.scheme != site.scheme) {
        return HttpRefusal{Status::misdirected,
                           site.scheme == "http" ? "this site speaks only plain http" : "this site speaks only https"};
    }
    return check_host(header, target, site);
}

std::optional<std::string_view> field_of(const http::request_header<>& header, const char* name) {
    const auto found = header.find(name);
    if (found == header.end()) {
        return std::nullopt;
    }
    return std::string_view{found->value().data(), found->value().size()};
}

std::optional<HttpRefusal> check_post(const http::request_header<>& header, const Site& site) {
    const RequestSource source{field_of(header, "Host").value_or(""), field_of(header, "Origin"),
                               field_of(header, "Sec-Fetch-Site")};
    if (is_from_foreign_page(source, site.scheme)) {
        return HttpRefusal{Status::forbidden, "a page of another site cannot send commands"};
    }
    if (!is_json_type(field_of(header, "Content-Type").value_or(""))) {
        return HttpRefusal{Status::wrong_type, "a command needs 'Content-Type: application/json'"};
    }
    return std::nullopt;
}

// A request that waits for its LateResponse.
struct WaitingRequest {
    LateResponder responder;
    std::shared_ptr<Reply> reply;
    bool wants_body;
    bool stays_open;
    LongReplies* long_replies; // it lasts while the reply is wanted

    // NOLINTBEGIN(misc-no-recursion): it comes back through the loop
    void ask() const {
        responder(reply, [*this](LateResponse response) { give(std::move(response)); });
    }

    void give(LateResponse response) const {
        const auto length = response.body.size();
        if (wants_body && long_replies != nullptr && !long_replies->admits(length)) {
            long_replies->await_room(reply, [*this] { ask(); });
            return;
        }
        LongText text{header_for(response.status, response.type, length, stays_open)};
        if (wants_body) {
            text.append(std::move(response.body));
        }
        reply->give_long(std::move(text));
    }
    // NOLINTEND(misc-no-recursion)
};

// The rest return as a RequestHandler does.
std::optional<std::size_t> turn_away(Login::Verdict verdict, Client& client, const http::request_header<>& header) {
    if (verdict == Login::Verdict::pending) {
        return 0;
    }
    const bool with_body = header.method() != http::verb::head;
    if (verdict == Login::Verdict::too_many) {
        return refuse(client, Status::too_many,
                      "too many passwords from your address wait to be checked; try again soon", with_body);
    }
    const auto challenge = header["X-Requested-With"] == "fbsgw" ? quiet_challenge : basic_challenge;
    return refuse(client, Status::unauthorized, "log in with a user name and a password", with_body, challenge);
}

std::optional<std::size_t> send_response(const HttpResponse& response, Client& client,
                                         const http::request<http::empty_body>& request, std::size_t used,
                                         const Site& site) {
    const bool wants_body = request.method() != http::verb::head;
    if (response.later) {
        WaitingRequest{response.later, client.defer(), wants_body, request.keep_alive(), site.long_replies}.ask();
        return request.keep_alive() ? std::optional{used} : std::nullopt;
    }
    send_header(client, response, request.keep_alive());
    if (wants_body && response.feed) {
        response.feed(client);
        return used;
    }
    client.send(as_bytes(wants_body ? std::string_view{response.body} : ""));
    return request.keep_alive() && !response.feed ? std::optional{used} : std::nullopt;
}

using Responder = std::function<HttpResponse(const HttpRequest&)>;

// `whole` is the request with its body. Until the last line, it may be put off and come again.
std::optional<std::size_t> answer_whole_request(const Responder& respond, const Site& site,
                                                const http::request<http::empty_body>& message, std::string_view whole,
                                                std::size_t header_size, Client& client) {
    const auto target = io::split_target({message.target().data(), message.target().size()});
    HttpRequest request{std::string{target.path}, std::string{target.query}, {}};
    auto refusal = check_target(message, target, site);
    if (!refusal && message.method() == http::verb::post) {
        refusal = check_post(message, site);
        request.body = whole.substr(header_size);
    }
    if (refusal) {
        return refuse(client, refusal->status, refusal->reason, message.method() != http::verb::head);
    }
    if (site.login != nullptr) {
        auto [verdict, user] = site.login->check(field_of(message, "Authorization").value_or(""), client);
        if (verdict != Login::Verdict::accepted) {
            return turn_away(verdict, client, message);
        }
        request.user = std::move(user);
    }
    return send_response(respond(request), client, message, whole.size(), site);
}

std::optional<std::size_t> take_request(const Responder& respond, const Site& site, Bytes input, Client& client) {
    http::request_parser<http::empty_body> parser; // it stops behind the header
    parser.header_limit(longest_request);
    parser.body_limit(UINT64_MAX);
    boost::system::error_code error;
    const auto header_size = parser.put(boost::asio::const_buffer{input.data(), input.size()}, error);
    if (error == http::error::need_more && input.size() < longest_request) {
        return 0;
    }
    if (error == http::error::need_more || error == http::error::header_limit) {
        return refuse(client, Status::too_large, "the request is too long");
    }
    const auto& message = parser.get();
    const bool is_read = message.method() == http::verb::get || message.method() == http::verb::head;
    if (error || !parser.is_header_done() || (is_read && !parser.is_done())) {
        return refuse(client, Status::bad_request, "that is not a plain HTTP request");
    }
    const bool is_for_commands =
        io::split_target({message.target().data(), message.target().size()}).path == command_path;
    if (is_for_commands && message.method() != http::verb::post) {
        return refuse(client, Status::method_not_allowed, "a command needs POST", message.method() != http::verb::head,
                      "Allow: POST\r\n");
    }
    if (!is_for_commands && !is_read) {
        return refuse(client, Status::method_not_allowed, "this path can only be read", true, "Allow: GET, HEAD\r\n");
    }
    if (parser.chunked()) {
        return refuse(client, Status::length_required, "a command needs a Content-Length");
    }
    const auto body_size = parser.content_length().value_or(0);
    if (body_size > longest_body || header_size + body_size > longest_request) {
        return refuse(
            client, Status::body_too_large,
            fmt::format("a command has at most {} bytes, or {} with its header", longest_body, longest_request));
    }
    const auto size = header_size + static_cast<std::size_t>(body_size);
    if (input.size() < size) {
        return 0;
    }
    return answer_whole_request(respond, site, message, as_text(input).substr(0, size), header_size, client);
}

} // namespace

std::optional<std::string> HttpRequest::argument(std::string_view name) const {
    for (std::string_view rest = query; !rest.empty();) {
        const auto pair = rest.substr(0, rest.find('&'));
        rest.remove_prefix(std::min(pair.size() + 1, rest.size()));
        if (pair.starts_with(name) && pair.substr(name.size()).starts_with('=')) {
            return unescaped(pair.substr(name.size() + 1));
        }
    }
    return std::nullopt;
}

RequestHandler http_handler(std::function<HttpResponse(const HttpRequest&)> respond, Site site) {
    return std::bind_front(take_request, std::move(respond), std::move(site));
}

} // namespace fbsgw::web
