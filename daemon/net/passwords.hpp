// The users of an htpasswd file, and the credentials of HTTP's Basic scheme.
#pragma once

#include <map>
#include <optional>
#include <string>

namespace fbsgw::io {

struct Credentials {
    std::string user;
    std::string password;

    // RFC 7617, from the value of an Authorization field. Nothing if it is malformed or of another scheme.
    static std::optional<Credentials> parse(std::string_view authorization);

    // In a time that does not tell where they differ.
    bool operator==(const Credentials& other) const;
};

class Passwords {
public:
    // `file` is for the messages. Throws BadInput.
    Passwords(std::string_view text, std::string_view file);

    // This takes long, and as long for an unknown user.
    [[nodiscard]] bool accepts(const Credentials& credentials) const;

    // Whether each user of `earlier` is still here, with the same password.
    [[nodiscard]] bool includes(const Passwords& earlier) const;
    [[nodiscard]] bool has_users() const { return !hashes_.empty(); }
    [[nodiscard]] bool has_user(const std::string& name) const { return hashes_.contains(name); }
    // One whose hash is quickly broken. Empty if there is none.
    [[nodiscard]] std::string weak_user() const;

private:
    std::map<std::string, std::string> hashes_;
};

} // namespace fbsgw::io
