#include "web/outcomes.hpp"

#include <algorithm>
#include <utility>

namespace fbsgw::web {

class ActionOutcome::Answer final : public Reply {
public:
    explicit Answer(std::shared_ptr<ActionOutcome> outcome) : outcome_{std::move(outcome)} {}
    Answer(const Answer&) = delete;
    Answer& operator=(const Answer&) = delete;
    ~Answer() override { outcome_->settle(R"({"error":"the command has ended without an answer"})"); }

    // Also when its client has gone, which may ask again.
    [[nodiscard]] bool is_wanted() const override { return true; }
    void give(Bytes bytes) override { outcome_->settle(as_text(bytes)); }

private:
    std::shared_ptr<ActionOutcome> outcome_;
};

std::shared_ptr<Reply> ActionOutcome::reply_for(std::shared_ptr<ActionOutcome> outcome) {
    return std::make_shared<Answer>(std::move(outcome));
}

void ActionOutcome::await(std::shared_ptr<Reply> reply, Receiver receive) {
    if (json_) {
        receive(*json_);
        return;
    }
    std::erase_if(waiting_, [](const auto& one) { return !one.first->is_wanted(); });
    waiting_.emplace_back(std::move(reply), std::move(receive));
}

void ActionOutcome::settle(std::string_view json) {
    if (json_) {
        return;
    }
    const auto& kept = json_.emplace(json);
    for (const auto& [reply, receive] : std::exchange(waiting_, {})) {
        if (reply->is_wanted()) {
            receive(kept);
        }
    }
}

const RecentActions::Action* RecentActions::find(const std::string& user, std::string_view id) const {
    const auto known = by_user_.find(user);
    if (known == by_user_.end()) {
        return nullptr;
    }
    const auto found = std::ranges::find(known->second, id, &Action::id);
    return found != known->second.end() ? &*found : nullptr;
}

bool RecentActions::add(const std::string& user, Action action) {
    auto& actions = by_user_[user];
    if (actions.size() == most_of_user) {
        const auto oldest = std::ranges::find_if(actions, [](const Action& one) { return one.outcome->is_known(); });
        if (oldest == actions.end()) {
            return false;
        }
        actions.erase(oldest);
    }
    actions.push_back(std::move(action));
    return true;
}

} // namespace fbsgw::web
