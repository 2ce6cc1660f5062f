// Puts a response on the wire, at once or when its body is ready. Both functions return as a RequestHandler does.
#pragma once

#include "web/http.hpp"

namespace fbsgw::web {

// What a response needs to know of its request.
struct ResponseTerms {
    bool wants_body;
    bool stays_open;
    std::size_t request_size;
};

std::optional<std::size_t> send_response(const HttpResponse& response, Client& client, ResponseTerms terms,
                                         LongReplies* long_replies);

// In plain text. It ends the connection.
std::nullopt_t refuse(Client& client, Status status, std::string_view reason, bool with_body = true,
                      std::string_view more_fields = {});

} // namespace fbsgw::web
