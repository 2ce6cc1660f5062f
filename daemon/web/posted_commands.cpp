#include "web/posted_commands.hpp"

#include "control/commands/action_events.hpp"
#include "control/commands/reply_queue.hpp"
#include "control/commands/table.hpp"
#include "control/gateway_view.hpp"
#include "web/responses.hpp"

namespace fbsgw::web {
namespace {

constexpr std::size_t longest_action_id = 64;
// Whoever that is can do nothing, and so can leave no event either.
constexpr std::string_view without_password = "a visitor";

static_assert(longest_body <= control::longest_text_parsed_on_loop);

// Both clocks, since a board without a battery may start with the same date each time.
std::string name_of_this_moment() {
    return fmt::format("{:x}-{:x}", std::chrono::system_clock::now().time_since_epoch().count(),
                       Time::clock::now().time_since_epoch().count());
}

void record_refusal_of(const control::CommandRequest& request, GatewayControl& gateway, std::string_view reason) {
    gateway.runner().handle([&](Cpu& cpu) { control::record_refusal(request, cpu, reason); });
}

void begin_action(const control::CommandSender& user, const control::Json& fields, GatewayControl& gateway,
                  const std::shared_ptr<Reply>& reply) try {
    const control::CommandSender sender{user.name, user.right, [&reply] { return reply; }};
    const auto request = control::request_of(sender, fields);
    auto answer = control::carry_out(request.required_text("command"), request, gateway);
    if (answer.writer) {
        gateway.reply_queue().give_line(std::make_shared<control::ReplyDraft>(std::move(answer.writer), gateway),
                                        reply);
    } else if (!answer.json.empty()) {
        control::give(*reply, answer);
    }
} catch (const BadInput& mistake) {
    record_refusal_of(control::request_of(user, fields), gateway, mistake.what());
    control::give(*reply, control::refusal(mistake.what()));
}

// It only looks at the outcome, so it may be asked again.
HttpResponse awaited_response(std::shared_ptr<ActionOutcome> outcome) {
    return {.later = [outcome = std::move(outcome)](const std::shared_ptr<Reply>& reply, auto then) {
        outcome->await(reply, [then](const std::string& json) {
            then({control::is_refusal(json) ? Status::bad_request : Status::ok, json_type, LongText{json}});
        });
    }};
}

} // namespace

PostedCommands::PostedCommands(GatewayControl& gateway, SiteUsers users)
    : gateway_{gateway}, users_{std::move(users)}, instance_{name_of_this_moment()} {}

std::string PostedCommands::revision() const {
    return fmt::format("{}-{}", instance_, gateway_.reloads());
}

HttpResponse PostedCommands::describe_session(const std::string& user) const {
    return response_of(control::answer_with({{"user", user.empty() ? control::Json() : control::Json(user)},
                                             {"right", name_of(users_.right_of(user))},
                                             {"revision", revision()}}),
                       gateway_);
}

HttpResponse PostedCommands::answer(const std::string& user, std::string_view body) try {
    const auto fields = control::parse_request(body);
    const control::CommandSender sender{user.empty() ? without_password : user, users_.right_of(user)};
    const auto request = control::request_of(sender, fields);
    const auto command = request.required_text("command");
    if (control::only_reads(lower_case(trimmed(command)))) {
        return response_of(control::carry_out(command, request, gateway_), gateway_);
    }
    try {
        control::require_right(command, request, gateway_);
        return act_once(request, fields);
    } catch (const control::MissingRight& mistake) {
        users_.on_refusal(mistake.what());
        return refuse_action(request, Status::forbidden, mistake.what());
    } catch (const BadInput& mistake) {
        return refuse_action(request, Status::bad_request, mistake.what());
    }
} catch (const BadInput& mistake) {
    return refusal_response(Status::bad_request, mistake.what());
}

HttpResponse PostedCommands::refuse_action(const control::CommandRequest& request, Status status,
                                           std::string_view reason) {
    if (request.sender.name != without_password) {
        record_refusal_of(request, gateway_, reason);
    }
    return refusal_response(status, reason);
}

HttpResponse PostedCommands::act_once(const control::CommandRequest& request, const control::Json& fields) {
    const std::string user{request.sender.name};
    const auto id = request.text("id");
    if (id && id->size() > longest_action_id) {
        throw BadInput{"an 'id' has at most {} bytes", longest_action_id};
    }
    const auto hash = std::hash<control::Json>{}(fields);
    if (const auto* const earlier = id ? actions_.find(user, *id) : nullptr) {
        if (earlier->hash != hash) {
            throw BadInput{"another command has had this 'id'; give each action its own"};
        }
        return awaited_response(earlier->outcome);
    }
    if (const auto given = request.text("revision"); given && *given != revision()) {
        return refuse_action(request, Status::conflict,
                             "the gateway has restarted or reloaded since this command was "
                             "prepared; look at the present state, and send a new one");
    }
    const auto outcome = std::make_shared<ActionOutcome>();
    if (id && !actions_.add(user, {*id, hash, outcome})) {
        return refuse_action(request, Status::too_many,
                             "too many of your commands still wait for a device; try again soon");
    }
    begin_action(request.sender, fields, gateway_, ActionOutcome::reply_for(outcome));
    return awaited_response(outcome);
}

} // namespace fbsgw::web
