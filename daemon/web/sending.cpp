#include "web/sending.hpp"

#include "web/long_replies.hpp"

#include <utility> // Boost 1.74 forgets it

#include <boost/beast/http/status.hpp>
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

} // namespace

std::optional<std::size_t> send_response(const HttpResponse& response, Client& client, ResponseTerms terms,
                                         LongReplies* long_replies) {
    const auto [wants_body, stays_open, used] = terms;
    if (response.later) {
        WaitingRequest{response.later, client.defer(), wants_body, stays_open, long_replies}.ask();
        return stays_open ? std::optional{used} : std::nullopt;
    }
    send_header(client, response, stays_open);
    if (wants_body && response.feed) {
        response.feed(client);
        return used;
    }
    client.send(as_bytes(wants_body ? std::string_view{response.body} : ""));
    return stays_open && !response.feed ? std::optional{used} : std::nullopt;
}

std::nullopt_t refuse(Client& client, Status status, std::string_view reason, bool with_body,
                      std::string_view more_fields) {
    const HttpResponse response{status, "text/plain", std::string{reason} + '\n'};
    send_header(client, response, false, more_fields);
    client.send(as_bytes(with_body ? std::string_view{response.body} : ""));
    return std::nullopt;
}

} // namespace fbsgw::web
