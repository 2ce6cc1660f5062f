#include "control/commands/socket_handler.hpp"

#include "base/browser.hpp"
#include "base/text.hpp"
#include "control/commands/reply_queue.hpp"
#include "control/commands/table.hpp"
#include "control/commands/user_names.hpp"
#include "control/gateway_view.hpp"

namespace fbsgw {
namespace control {
namespace {

CommandAnswer answer_request(const Json& fields, std::string_view user, GatewayControl& gateway,
                             std::function<std::shared_ptr<Reply>()> defer) {
    // The socket's permissions decide who gets this far.
    const CommandSender sender{user, Right::control, std::move(defer)};
    const auto request = request_of(sender, fields);
    return carry_out(request.required_text("command"), request, gateway);
}

void send_line(Client& client, std::string_view json) {
    client.send(as_bytes(json));
    client.send(as_bytes("\n"));
}

void give_line_later(const LateAnswer& later, const std::shared_ptr<Reply>& reply) {
    later([reply](LongText text, bool /*is_refusal*/) {
        text.end() += '\n';
        reply->give_long(std::move(text));
    });
}

void answer_short_line(std::string_view line, std::string_view user, GatewayControl& gateway, Client& client) try {
    auto answer = answer_request(parse_request(line), user, gateway, [&client] { return client.defer(); });
    if (answer.stream) {
        answer.stream(client, {"", "\n"});
    } else if (answer.writer) {
        const auto draft = std::make_shared<ReplyDraft>(std::move(answer.writer), gateway);
        if (draft->write_at_once()) {
            send_line(client, draft->take_text().joined());
        } else {
            gateway.reply_queue().give_line(draft, client.defer());
        }
    } else if (answer.later) {
        give_line_later(answer.later, client.defer());
    } else if (!answer.json.empty()) {
        send_line(client, answer.json);
    }
} catch (const BadInput& mistake) {
    send_line(client, refusal(mistake.what()).json);
}

void answer_long_request(const Json& fields, std::string_view user, GatewayControl& gateway,
                         const std::shared_ptr<Reply>& reply) try {
    auto answer = answer_request(fields, user, gateway, [&reply] { return reply; });
    if (answer.stream) {
        throw BadInput{"a request for a trace has at most {} bytes", longest_text_parsed_on_loop};
    }
    if (answer.writer) {
        gateway.reply_queue().give_line(std::make_shared<ReplyDraft>(std::move(answer.writer), gateway), reply);
    } else if (answer.later) {
        give_line_later(answer.later, reply);
    } else if (!answer.json.empty()) {
        give(*reply, answer);
    }
} catch (const BadInput& mistake) {
    give(*reply, refusal(mistake.what()));
}

// On the helper thread. It returns what the loop is to do.
std::function<void()> parse_long_line(std::string_view line, const std::string& user, GatewayControl& gateway,
                                      std::shared_ptr<Reply> reply) {
    try {
        auto fields = parse_request(line);
        return [&gateway, fields = std::move(fields), user, reply = std::move(reply)] {
            answer_long_request(fields, user, gateway, reply);
        };
    } catch (const std::exception& mistake) {
        return [answer = refusal(mistake.what()), reply = std::move(reply)] { give(*reply, answer); };
    }
}

std::optional<std::size_t> take_line(GatewayControl& gateway, const UserNames& names, Bytes input, Client& client) {
    const auto end = as_text(input).find('\n');
    if (end == std::string_view::npos && input.size() < longest_request) {
        return 0;
    }
    if (end == std::string_view::npos) {
        send_line(client, refusal(fmt::format("a request has at most {} bytes", longest_request)).json);
        return std::nullopt;
    }
    if (browser_protocol_of(input) == BrowserProtocol::http) {
        send_line(client, refusal("this socket takes lines of JSON, not HTTP").json);
        return std::nullopt;
    }
    const auto id = client.user_id();
    const auto user = id ? names.of(*id, gateway) : "the control socket";
    if (const auto line = as_text(input).substr(0, end); line.size() <= longest_text_parsed_on_loop) {
        answer_short_line(line, user, gateway, client);
    } else {
        gateway.run_aside([&gateway, line = std::string{line}, user, reply = client.defer()]() mutable {
            return parse_long_line(line, user, gateway, std::move(reply));
        });
    }
    return end + 1;
}

} // namespace
} // namespace control

RequestHandler command_handler(GatewayControl& gateway) {
    return std::bind_front(control::take_line, std::ref(gateway), control::UserNames{});
}

} // namespace fbsgw
