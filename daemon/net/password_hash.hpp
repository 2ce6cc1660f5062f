// Judges a password's hash by its text alone, since computing it could take hours.
#pragma once

#include <string>

namespace fbsgw::io {

// Empty if it can be used. Otherwise the rest of a sentence that begins with "the password".
std::string_view flaw_of_hash(const std::string& hash);

// DES, MD4 and MD5 are quickly broken.
bool is_weak_hash(std::string_view hash);

} // namespace fbsgw::io
