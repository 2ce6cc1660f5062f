// Which host and which resource an HTTP request asks for: RFC 9112 section 3.2.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fbsgw::io {

struct HttpTarget {
    std::string scheme;                        // in lower case, and empty unless the form is absolute
    std::optional<std::string_view> authority; // in the absolute form only
    std::string_view path;
    std::string_view query;
};

// The parts point into `text`.
HttpTarget split_target(std::string_view text);

// The host of "HOST" or "HOST:PORT", in lower case and without a last dot. Nothing if the text is malformed.
std::optional<std::string> host_of(std::string_view authority);

// The names that the page answers to, beside those of is_address_or_localhost().
struct Hosts {
    std::vector<std::string> names{};  // as host_of() gives them
    bool includes_certificate = false; // also the names in the site's own certificate

    bool operator==(const Hosts&) const = default;
};

// No name server can make a browser send these to another machine than the one that they name.
bool is_address_or_localhost(const std::string& host);

} // namespace fbsgw::io
