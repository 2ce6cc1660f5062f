// The outcomes of the users' last actions, so that a request which comes twice acts once.
#pragma once

#include "base/client.hpp"

#include <deque>
#include <map>

namespace fbsgw::web {

// What one action has come to. Any number of requests can wait for it.
class ActionOutcome {
public:
    using Receiver = std::function<void(const std::string& json)>;

    // Where the command gives its answer. If that is dropped without one, the outcome is a refusal.
    static std::shared_ptr<Reply> reply_for(std::shared_ptr<ActionOutcome> outcome);

    [[nodiscard]] bool is_known() const { return json_.has_value(); }
    // Calls `receive` when it is known, perhaps at once, unless `reply` is no longer wanted.
    void await(std::shared_ptr<Reply> reply, Receiver receive);

private:
    class Answer;

    void settle(std::string_view json);

    std::optional<std::string> json_;
    std::vector<std::pair<std::shared_ptr<Reply>, Receiver>> waiting_;
};

class RecentActions {
public:
    static constexpr std::size_t most_of_user = 256;

    struct Action {
        std::string id;
        std::size_t hash; // of the request
        std::shared_ptr<ActionOutcome> outcome;
    };

    // Null if this user has not sent that id, or too long ago.
    [[nodiscard]] const Action* find(const std::string& user, std::string_view id) const;
    // False if the user has no room, since one that is still under way is never forgotten.
    [[nodiscard]] bool add(const std::string& user, Action action);

private:
    std::map<std::string, std::deque<Action>> by_user_;
};

} // namespace fbsgw::web
