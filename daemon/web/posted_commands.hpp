// POST /api/command: the control socket's JSON, with the right of the user who has logged in.
#pragma once

#include "control/commands/request.hpp"
#include "web/http.hpp"
#include "web/outcomes.hpp"

namespace fbsgw {
class GatewayControl;
}

namespace fbsgw::web {

struct SiteUsers {
    // By the configuration of this moment.
    std::function<control::Right(const std::string& user)> right_of;
    std::function<void(std::string_view reason)> on_refusal;
};

class PostedCommands {
public:
    PostedCommands(GatewayControl& gateway, SiteUsers users);

    HttpResponse answer(const std::string& user, std::string_view body);
    // For /api/session.
    [[nodiscard]] HttpResponse describe_session(const std::string& user) const;

private:
    // Changes whenever a name may have got another meaning, and whenever `actions_` has been lost.
    [[nodiscard]] std::string revision() const;
    HttpResponse act_once(const control::CommandRequest& request, const control::Json& fields);
    HttpResponse refuse_action(const control::CommandRequest& request, Status status, std::string_view reason);

    GatewayControl& gateway_;
    SiteUsers users_;
    std::string instance_;
    RecentActions actions_;
};

} // namespace fbsgw::web
