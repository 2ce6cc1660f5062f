#include "web/login.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fbsgw::web {
namespace {

// After a wrong guess, before the next one from the same address.
constexpr Duration pause_after_wrong_guess = 500ms;
// Half of the usual `max_connections`, so that one address cannot hold them all.
constexpr std::size_t most_waiting_requests = 32;
constexpr std::size_t most_visitors = 256;

void remember(std::vector<io::Credentials>& list, const io::Credentials& credentials) {
    if (list.size() == most_waiting_requests) {
        list.erase(list.begin());
    }
    list.push_back(credentials);
}

} // namespace

std::size_t Login::Visitor::waiting() const {
    return std::accumulate(guesses.begin(), guesses.end(), std::size_t{0},
                           [](std::size_t sum, const Guess& guess) { return sum + guess.requests.size(); });
}

Login::Login(io::Loop& loop, io::Worker& hasher, std::function<void(const std::string&)> on_wrong)
    : hasher_{hasher}, on_wrong_{std::move(on_wrong)}, timer_{loop, [this] { check_next(); }} {}

bool Login::use(std::shared_ptr<const io::Passwords> passwords) {
    const bool is_stricter = passwords && (!passwords_ || !passwords->includes(*passwords_));
    passwords_ = std::move(passwords);
    if (is_stricter || !passwords_) {
        in_progress_.reset();
        visitors_.clear(); // their requests come again
    }
    return is_stricter;
}

Login::Checked Login::check(std::string_view authorization, Client& client) {
    if (!passwords_) {
        return {Verdict::accepted};
    }
    const auto credentials = io::Credentials::parse(authorization);
    if (!credentials) {
        return {Verdict::refused};
    }
    return {judge(*credentials, client), credentials->user};
}

Login::Verdict Login::judge(const io::Credentials& credentials, Client& client) {
    auto* const visitor = find_or_add(client.ip_address());
    if (visitor == nullptr) {
        return Verdict::too_many;
    }
    // A wrong guess must take a place in the queue. Without one, a quick answer would tell right from wrong for free.
    const bool is_full = visitor->waiting() >= most_waiting_requests;
    auto& has_logged_in = client.framing().has_logged_in;
    if ((has_logged_in || !is_full) && std::ranges::find(visitor->accepted, credentials) != visitor->accepted.end()) {
        has_logged_in = true;
        return Verdict::accepted;
    }
    if (const auto wrong = std::ranges::find(visitor->refused, credentials); wrong != visitor->refused.end()) {
        visitor->refused.erase(wrong);
        return Verdict::refused;
    }
    if (is_full) {
        return Verdict::too_many;
    }
    auto guess = std::ranges::find(visitor->guesses, credentials, &Guess::credentials);
    if (guess == visitor->guesses.end()) {
        guess = visitor->guesses.insert(guess, {credentials});
    }
    guess->requests.push_back(client.defer());
    check_next();
    return Verdict::pending;
}

Login::Visitor* Login::find_or_add(const std::string& address) {
    if (const auto known = std::ranges::find(visitors_, address, &Visitor::address); known != visitors_.end()) {
        return &*known;
    }
    if (visitors_.size() == most_visitors) {
        const auto least_missed = std::ranges::min_element(
            visitors_, {}, [](const Visitor& one) { return std::pair{!one.guesses.empty(), !one.accepted.empty()}; });
        if (!least_missed->guesses.empty()) {
            return nullptr;
        }
        visitors_.erase(least_missed);
    }
    return &visitors_.emplace_front(Visitor{address});
}

void Login::check_next() {
    const auto now = Time::clock::now();
    const auto turn_of = [&](const Visitor& one) {
        return one.guesses.empty() ? never : std::max(one.next_check, now);
    };
    const auto next = std::ranges::min_element(visitors_, {}, turn_of);
    if (in_progress_ || next == visitors_.end()) {
        return;
    }
    if (turn_of(*next) > now) {
        timer_.wake_by(turn_of(*next));
        return;
    }
    visitors_.splice(visitors_.end(), visitors_, next);
    in_progress_ = std::make_shared<Visitor*>(&*next);
    try {
        hasher_.run([this, passwords = passwords_, credentials = next->guesses.front().credentials,
                     wanted = std::weak_ptr{in_progress_}] {
            return [this, wanted, is_right = passwords->accepts(credentials)] {
                if (const auto visitor = wanted.lock()) {
                    conclude(**visitor, is_right);
                }
            };
        });
    } catch (const std::system_error&) { // there is no thread to spare at present
        in_progress_.reset();
        timer_.wake_by(now + pause_after_wrong_guess);
    }
}

void Login::conclude(Visitor& visitor, bool is_right) {
    const auto& guess = visitor.guesses.front();
    if (is_right) {
        remember(visitor.accepted, guess.credentials);
    } else {
        for (std::size_t i = 0; i < guess.requests.size(); ++i) {
            remember(visitor.refused, guess.credentials);
        }
        visitor.next_check = Time::clock::now() + pause_after_wrong_guess;
        on_wrong_(visitor.address);
    }
    visitor.guesses.pop_front(); // its requests come again
    in_progress_.reset();
    check_next();
}

} // namespace fbsgw::web
