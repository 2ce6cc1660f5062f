#include "web/http.hpp"

#include "base/hex.hpp"
#include "web/header_checks.hpp"
#include "web/login.hpp"
#include "web/sending.hpp"

#include <utility> // Boost 1.74 forgets it

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <fmt/core.h>

namespace fbsgw::web {
namespace {

namespace http = boost::beast::http;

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

// The rest return as a RequestHandler does.
std::optional<std::size_t> turn_away(Login::Verdict verdict, Client& client, const RequestHeader& header) {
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

using Responder = std::function<HttpResponse(const HttpRequest&)>;

// `whole` is the request with its body. Until the last line, it may be put off and come again.
std::optional<std::size_t> answer_whole_request(const Responder& respond, const Site& site,
                                                const http::request<http::empty_body>& message, std::string_view whole,
                                                std::size_t header_size, Client& client) {
    const auto target = io::split_target({message.target().data(), message.target().size()});
    HttpRequest request{std::string{target.path}, std::string{target.query}, {}};
    const bool wants_body = message.method() != http::verb::head;
    auto refusal = check_target(message, target, site);
    if (!refusal && message.method() == http::verb::post) {
        refusal = check_post(message, site);
        request.body = whole.substr(header_size);
    }
    if (refusal) {
        return refuse(client, refusal->status, refusal->reason, wants_body);
    }
    if (site.login != nullptr) {
        auto [verdict, user] = site.login->check(field_of(message, "Authorization").value_or(""), client);
        if (verdict != Login::Verdict::accepted) {
            return turn_away(verdict, client, message);
        }
        request.user = std::move(user);
    }
    return send_response(respond(request), client, {wants_body, message.keep_alive(), whole.size()}, site.long_replies);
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
