#include "net/passwords.hpp"

#include "base/text.hpp"
#include "net/password_hash.hpp"

#include <crypt.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <algorithm>
#include <memory>

namespace fbsgw::io {
namespace {

constexpr std::size_t most_users = 1024;
constexpr std::size_t longest_credentials = 1024;

bool is_same_secret(std::string_view a, std::string_view b) {
    return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

} // namespace

std::optional<Credentials> Credentials::parse(std::string_view authorization) {
    constexpr std::string_view scheme = "basic ";
    if (authorization.size() > longest_credentials || lower_case(authorization.substr(0, scheme.size())) != scheme) {
        return std::nullopt;
    }
    const auto encoded = trimmed(authorization.substr(scheme.size()));
    std::string text(encoded.size(), '\0');
    const int size =
        EVP_DecodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                        reinterpret_cast<const unsigned char*>(encoded.data()), static_cast<int>(encoded.size()));
    const auto padding = static_cast<int>(std::ranges::count(encoded, '='));
    text.resize(static_cast<std::size_t>(std::max(size - padding, 0)));
    const auto colon = text.find(':');
    if (colon == std::string::npos || text.find('\0') != std::string::npos) {
        return std::nullopt;
    }
    return Credentials{text.substr(0, colon), text.substr(colon + 1)};
}

bool Credentials::operator==(const Credentials& other) const {
    return is_same_secret(user + ':' + password, other.user + ':' + other.password);
}

Passwords::Passwords(std::string_view text, std::string_view file) {
    for (unsigned number = 1; !text.empty(); ++number) {
        const auto end = std::min(text.find('\n'), text.size());
        const auto line = trimmed(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
        if (line.empty() || line.starts_with('#')) {
            continue;
        }
        const auto colon = line.find(':');
        if (colon == 0 || colon == std::string_view::npos) {
            throw BadInput{"line {} of {} is not USER:HASH; make the file with 'htpasswd -B -c'", number, file};
        }
        const auto user = line.substr(0, colon);
        const auto fields = line.substr(colon + 1);
        const std::string hash{fields.substr(0, fields.find(':'))};
        if (const auto flaw = flaw_of_hash(hash); !flaw.empty()) {
            throw BadInput{"line {} of {}: the password of {} {}; set it again with 'htpasswd -B'", number, file,
                           in_quotes(user), flaw};
        }
        if (!hashes_.emplace(user, hash).second) {
            throw BadInput{"line {} of {}: the user {} is given twice", number, file, in_quotes(user)};
        }
        if (hashes_.size() > most_users) {
            throw BadInput{"{} has more than {} users", file, most_users};
        }
    }
}

// An unknown user is tried against a known one's hash, and always the same one, as the hashes may differ in cost.
bool Passwords::accepts(const Credentials& credentials) const {
    if (hashes_.empty()) {
        return false;
    }
    const auto known = hashes_.find(credentials.user);
    const auto place = std::hash<std::string>{}(credentials.user + hashes_.begin()->second) % hashes_.size();
    const auto stand_in = std::next(hashes_.begin(), static_cast<std::ptrdiff_t>(place));
    const auto& hash = (known != hashes_.end() ? known : stand_in)->second;
    const auto room = std::make_unique<crypt_data>();
    const char* const result = crypt_rn(credentials.password.c_str(), hash.c_str(), room.get(), sizeof(crypt_data));
    return result != nullptr && is_same_secret(result, hash) && known != hashes_.end();
}

bool Passwords::includes(const Passwords& earlier) const {
    return std::ranges::includes(hashes_, earlier.hashes_);
}

std::string Passwords::weak_user() const {
    const auto weak = std::ranges::find_if(hashes_, [](const auto& entry) { return is_weak_hash(entry.second); });
    return weak != hashes_.end() ? weak->first : "";
}

} // namespace fbsgw::io
