#include "net/passwords.hpp"

#include "base/text.hpp"

#include <crypt.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <algorithm>
#include <memory>

namespace fbsgw::io {
namespace {

constexpr std::size_t most_users = 1024;
constexpr std::size_t longest_credentials = 1024;
// Either takes a PC about a second.
constexpr unsigned highest_bcrypt_cost = 14;
constexpr unsigned most_sha_rounds = 2'000'000;

struct HashMethod {
    std::string_view prefix;
    std::size_t last_field; // its length
};

// crypt(5). A hash that is cut short would be taken, and then never match.
constexpr std::array<HashMethod, 7> hash_methods{
    {{"$y$", 43}, {"$gy$", 43}, {"$7$", 43}, {"$2", 53}, {"$6$", 86}, {"$5$", 43}, {"$1$", 22}}};
constexpr std::size_t des_length = 13;

bool is_same_secret(std::string_view a, std::string_view b) {
    return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

unsigned number_after(std::string_view hash, std::size_t start) {
    const auto rest = hash.substr(start);
    return to_number(rest.substr(0, rest.find('$'))).value_or(UINT32_MAX);
}

// Empty if it can be used.
std::string_view flaw_of_hash(const std::string& hash) {
    constexpr std::string_view rounds = "$rounds=";
    if (hash.starts_with("$apr1$") || hash.starts_with("{SHA}")) {
        return "is in a hash of Apache's own, which libcrypt does not have";
    }
    const auto verdict = crypt_checksalt(hash.c_str());
    if ((verdict != CRYPT_SALT_OK && verdict != CRYPT_SALT_METHOD_LEGACY) ||
        (!hash.starts_with('$') && hash.size() != des_length)) {
        return "is not in a hash that libcrypt has";
    }
    const auto* const method =
        std::ranges::find_if(hash_methods, [&](const HashMethod& one) { return hash.starts_with(one.prefix); });
    if (method != hash_methods.end() && hash.size() - hash.rfind('$') - 1 != method->last_field) {
        return "has a hash of the wrong length";
    }
    if ((hash.starts_with("$2") && number_after(hash, 4) > highest_bcrypt_cost) ||
        (hash.find(rounds) == 2 && number_after(hash, 2 + rounds.size()) > most_sha_rounds)) {
        return "has a hash that takes too long: the limits are cost 14 and 2000000 rounds";
    }
    return {};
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
    if (hashes_.empty()) {
        throw BadInput{"{} has no user, so nobody could log in; add one with 'htpasswd -B'", file};
    }
}

// An unknown user is tried against a known one's hash, and always the same one, as the hashes may differ in cost.
bool Passwords::accepts(const Credentials& credentials) const {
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
    const auto weak = std::ranges::find_if(
        hashes_, [](const auto& entry) { return !entry.second.starts_with('$') || entry.second.starts_with("$1$"); });
    return weak != hashes_.end() ? weak->first : "";
}

} // namespace fbsgw::io
