// Who is at the site. Passwords are hashed away from the loop, one at a time, with the addresses taking turns.
#pragma once

#include "base/client.hpp"
#include "io/worker.hpp"
#include "net/passwords.hpp"

#include <list>

namespace fbsgw::web {

class Login {
public:
    enum class Verdict : std::uint8_t { accepted, refused, pending, too_many };
    struct Checked {
        Verdict verdict;
        std::string user{}; // empty on a site without passwords
    };

    // `on_wrong` hears the address of each wrong guess.
    Login(io::Loop& loop, io::Worker& hasher, std::function<void(const std::string&)> on_wrong);

    // Null lets everybody in. True if somebody who has logged in might not be accepted now.
    bool use(std::shared_ptr<const io::Passwords> passwords);

    // With `pending` the client's request is put off, and comes again when its password has been checked.
    Checked check(std::string_view authorization, Client& client);

private:
    struct Guess {
        io::Credentials credentials;
        std::vector<std::shared_ptr<Reply>> requests{};
    };

    // What is known of one IP address. No other address can use it to try passwords quickly.
    struct Visitor {
        std::string address;
        std::list<Guess> guesses{};
        std::vector<io::Credentials> accepted{};
        std::vector<io::Credentials> refused{}; // one for each request that has not yet come again
        Time next_check{};

        [[nodiscard]] std::size_t waiting() const;
    };

    Verdict judge(const io::Credentials& credentials, Client& client);
    Visitor* find_or_add(const std::string& address);
    void check_next();
    void conclude(Visitor& visitor, bool is_right);

    io::Worker& hasher_;
    std::function<void(const std::string&)> on_wrong_;
    std::shared_ptr<const io::Passwords> passwords_;
    std::list<Visitor> visitors_;           // in the order of their turns
    std::shared_ptr<Visitor*> in_progress_; // whose first guess is being hashed
    io::Timer timer_;
};

} // namespace fbsgw::web
