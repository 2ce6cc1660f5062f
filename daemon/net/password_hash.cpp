#include "net/password_hash.hpp"

#include "base/text.hpp"

#include <crypt.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace fbsgw::io {
namespace {

// None takes a PC much more than a second.
constexpr unsigned highest_bcrypt_cost = 14;
constexpr unsigned most_sha_rounds = 2'000'000;
constexpr unsigned most_md5_rounds = 500'000;
constexpr double most_scrypt_bytes = 256 << 20;

constexpr std::size_t des_length = 13;
constexpr double scrypt_block_bytes = 128;

std::string_view first_field(std::string_view text) {
    return text.substr(0, text.find('$'));
}

// In the base 64 of crypt(5), the lowest digit first.
double crypt_number(std::string_view digits) {
    constexpr std::string_view alphabet = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    double number = 0;
    double weight = 1;
    for (const char digit : digits) {
        number += weight * static_cast<double>(std::min(alphabet.find(digit), alphabet.size()));
        weight *= 64;
    }
    return number;
}

// Each of these gets what follows the method's prefix. A cost that it cannot read is too high.

bool has_fixed_cost(std::string_view /*rest*/) {
    return true;
}

template <unsigned Most>
bool has_number_up_to(std::string_view rest) {
    return to_number(first_field(rest)).value_or(UINT32_MAX) <= Most;
}

template <unsigned Most>
bool has_rounds_up_to(std::string_view rest) {
    constexpr std::string_view key = "rounds=";
    return !rest.starts_with(key) || has_number_up_to<Most>(rest.substr(key.size()));
}

// One digit for log2 N, five for r and five for p.
bool is_affordable_scrypt(std::string_view rest) {
    if (rest.size() < 11) {
        return false;
    }
    const auto blocks = std::exp2(crypt_number(rest.substr(0, 1))) * crypt_number(rest.substr(1, 5));
    return scrypt_block_bytes * blocks * crypt_number(rest.substr(6, 5)) <= most_scrypt_bytes;
}

// A digit each for the flavour, log2 N - 1 and r - 1. Further ones add work, and crypt_gensalt() never writes them.
bool is_affordable_yescrypt(std::string_view rest) {
    if (first_field(rest).size() != 3) {
        return false;
    }
    const auto blocks = std::exp2(crypt_number(rest.substr(1, 1)) + 1) * (crypt_number(rest.substr(2, 1)) + 1);
    return scrypt_block_bytes * blocks <= most_scrypt_bytes;
}

struct HashMethod {
    std::string_view prefix;
    std::size_t last_field; // its length: a hash that is cut short would be taken, and then never match
    bool (*is_affordable)(std::string_view rest);
    bool is_weak = false;
};

// crypt(5). A method that is not here is refused, as its cost is unknown.
constexpr std::array<HashMethod, 14> hash_methods{{
    {"$y$", 43, is_affordable_yescrypt},
    {"$gy$", 43, is_affordable_yescrypt},
    {"$7$", 43, is_affordable_scrypt},
    {"$2a$", 53, has_number_up_to<highest_bcrypt_cost>},
    {"$2b$", 53, has_number_up_to<highest_bcrypt_cost>},
    {"$2x$", 53, has_number_up_to<highest_bcrypt_cost>},
    {"$2y$", 53, has_number_up_to<highest_bcrypt_cost>},
    {"$6$", 86, has_rounds_up_to<most_sha_rounds>},
    {"$5$", 43, has_rounds_up_to<most_sha_rounds>},
    {"$sha1$", 28, has_number_up_to<most_sha_rounds>},
    {"$md5,", 22, has_rounds_up_to<most_md5_rounds>, true},
    {"$md5$", 22, has_rounds_up_to<most_md5_rounds>, true},
    {"$1$", 22, has_fixed_cost, true},
    {"$3$", 32, has_fixed_cost, true},
}};
constexpr HashMethod des_method{"", des_length, has_fixed_cost, true};

// Null if there is none.
const HashMethod* hash_method_of(std::string_view hash) {
    for (const auto& method : hash_methods) {
        if (hash.starts_with(method.prefix)) {
            return &method;
        }
    }
    // With an underscore in front, it is BSDI's DES, which has a cost.
    if (hash.size() == des_length && !hash.starts_with('$') && !hash.starts_with('_')) {
        return &des_method;
    }
    return nullptr;
}

} // namespace

std::string_view flaw_of_hash(const std::string& hash) {
    if (hash.starts_with("$apr1$") || hash.starts_with("{SHA}")) {
        return "is in a hash of Apache's own, which libcrypt does not have";
    }
    const auto verdict = crypt_checksalt(hash.c_str());
    const auto* const method = hash_method_of(hash);
    if ((verdict != CRYPT_SALT_OK && verdict != CRYPT_SALT_METHOD_LEGACY) || method == nullptr) {
        return "is not in a hash that libcrypt has";
    }
    if (!method->is_affordable(std::string_view{hash}.substr(method->prefix.size()))) {
        return "has a hash that takes too long: the limits are cost 14, 2000000 rounds of SHA, 500000 of MD5, and "
               "256 MiB";
    }
    if (hash.substr(hash.rfind('$') + 1).size() != method->last_field) {
        return "has a hash of the wrong length";
    }
    return {};
}

bool is_weak_hash(std::string_view hash) {
    const auto* const method = hash_method_of(hash);
    return method != nullptr && method->is_weak;
}

} // namespace fbsgw::io
