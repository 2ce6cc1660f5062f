#include "web/cross_site.hpp"

#include "base/text.hpp"

namespace fbsgw::web {

bool is_from_foreign_page(const RequestSource& source, std::string_view own_scheme) {
    if (source.fetch_site && *source.fetch_site != "same-origin") {
        return true;
    }
    if (!source.origin) {
        return false;
    }
    const auto origin = lower_case(*source.origin);
    const auto is_origin = [&](std::string_view scheme) {
        return origin == fmt::format("{}://{}", scheme, lower_case(source.host));
    };
    // Behind a proxy that ends TLS, only the browser knows that https is the site's own scheme.
    const bool is_own = is_origin(own_scheme) || (source.fetch_site && is_origin("https"));
    return !is_own;
}

bool is_json_type(std::string_view content_type) {
    return lower_case(trimmed(content_type.substr(0, content_type.find(';')))) == "application/json";
}

} // namespace fbsgw::web
