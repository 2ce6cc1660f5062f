// Keeps another site's page from sending a command through a browser, which would add its user's password.
#pragma once

#include <optional>
#include <string_view>

namespace fbsgw::web {

// The fields that a browser sets itself, and that no page can change. Other clients send only `Host`.
struct RequestSource {
    std::string_view host;
    std::optional<std::string_view> origin;
    std::optional<std::string_view> fetch_site; // Sec-Fetch-Site
};

// Another port or scheme of the same host is foreign too.
bool is_from_foreign_page(const RequestSource& source, std::string_view own_scheme);

// No form can send this type. Another site's script must first ask for leave (CORS), which it never gets.
bool is_json_type(std::string_view content_type);

} // namespace fbsgw::web
