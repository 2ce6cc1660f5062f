#include "web/responses.hpp"

#include "control/commands/reply_queue.hpp"
#include "control/gateway_view.hpp"

namespace fbsgw::web {
namespace {

LateResponse take_response(control::ReplyDraft& draft, std::string_view type) {
    if (draft.is_refusal()) {
        return {Status::bad_request, json_type, draft.take_text()};
    }
    return {Status::ok, type, draft.take_text()};
}

HttpResponse late_response(control::LateAnswer later) {
    return {.later = [later = std::move(later)](const std::shared_ptr<Reply>& reply, auto then) {
        later([reply, then](LongText text, bool is_refusal) {
            if (reply->is_wanted()) {
                then({is_refusal ? Status::bad_request : Status::ok, json_type, std::move(text)});
            }
        });
    }};
}

} // namespace

HttpResponse written_response(control::ReplyWriter writer, std::string_view type, GatewayControl& gateway) {
    const auto draft = std::make_shared<control::ReplyDraft>(std::move(writer), gateway);
    if (draft->write_at_once()) {
        const auto written = take_response(*draft, type);
        return {written.status, written.type, written.body.joined()};
    }
    return {.later = [&gateway, draft, type](const std::shared_ptr<Reply>& reply, auto then) {
        gateway.reply_queue().add(draft, reply, [draft, type, then] { then(take_response(*draft, type)); });
    }};
}

HttpResponse response_of(control::CommandAnswer answer, GatewayControl& gateway) {
    if (answer.writer) {
        return written_response(std::move(answer.writer), json_type, gateway);
    }
    if (answer.later) {
        return late_response(std::move(answer.later));
    }
    if (answer.stream) {
        return {Status::ok, "text/event-stream", {}, [stream = std::move(answer.stream)](Client& client) {
                    stream(client, {"data: ", "\n\n"});
                }};
    }
    return {Status::ok, json_type, std::move(answer.json)};
}

HttpResponse refusal_response(Status status, std::string_view reason) {
    return {status, json_type, control::refusal(reason).json};
}

} // namespace fbsgw::web
