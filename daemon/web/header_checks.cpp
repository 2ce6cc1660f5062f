#include "web/header_checks.hpp"

#include "web/cross_site.hpp"

namespace fbsgw::web {
namespace {

namespace http = boost::beast::http;

// RFC 9112 sections 3.2 and 3.2.2. A page whose own name has been pointed at this machine still sends that name.
std::optional<HttpRefusal> check_host(const RequestHeader& header, const io::HttpTarget& target, const Site& site) {
    constexpr unsigned first_version_with_host = 11;
    constexpr HttpRefusal malformed{Status::bad_request, "a request needs one valid Host"};
    const auto fields = header.count(http::field::host);
    const auto field = header[http::field::host];
    const auto in_field = io::host_of({field.data(), field.size()});
    if (fields > 1 || (fields == 0 && header.version() >= first_version_with_host) || (!field.empty() && !in_field)) {
        return malformed;
    }
    if (fields == 0 && !target.authority) {
        return std::nullopt; // HTTP/1.0, which no browser sends
    }
    const auto host = target.authority ? io::host_of(*target.authority) : in_field;
    if (!host) {
        return malformed;
    }
    if (!io::is_address_or_localhost(*host) && !site.has_name(*host)) {
        return HttpRefusal{Status::misdirected, "that name is not under 'web.hosts'; add it, or use the IP address"};
    }
    return std::nullopt;
}

} // namespace

std::optional<HttpRefusal> check_target(const RequestHeader& header, const io::HttpTarget& target, const Site& site) {
    // RFC 9110 section 7.4.
    if (target.authority && target.scheme != site.scheme) {
        return HttpRefusal{Status::misdirected,
                           site.scheme == "http" ? "this site speaks only plain http" : "this site speaks only https"};
    }
    return check_host(header, target, site);
}

std::optional<std::string_view> field_of(const RequestHeader& header, const char* name) {
    const auto found = header.find(name);
    if (found == header.end()) {
        return std::nullopt;
    }
    return std::string_view{found->value().data(), found->value().size()};
}

std::optional<HttpRefusal> check_post(const RequestHeader& header, const Site& site) {
    const RequestSource source{field_of(header, "Host").value_or(""), field_of(header, "Origin"),
                               field_of(header, "Sec-Fetch-Site")};
    if (is_from_foreign_page(source, site.scheme)) {
        return HttpRefusal{Status::forbidden, "a page of another site cannot send commands"};
    }
    if (!is_json_type(field_of(header, "Content-Type").value_or(""))) {
        return HttpRefusal{Status::wrong_type, "a command needs 'Content-Type: application/json'"};
    }
    return std::nullopt;
}

} // namespace fbsgw::web
