#include "control/commands/request.hpp"

#include "base/text.hpp"
#include "io/json.hpp"

namespace fbsgw::control {

std::string_view name_of(Right right) {
    constexpr std::array<std::string_view, 4> names{"reader", "operator", "engineer", "control"};
    return names[static_cast<std::size_t>(right)];
}

std::optional<std::string> CommandRequest::text(std::string_view name) const {
    if (const auto value = find(name)) {
        return as_typed(*value);
    }
    return std::nullopt;
}

Json CommandRequest::required(std::string_view name) const {
    auto value = find(name);
    if (!value) {
        throw BadInput{"the request needs '{}'", name};
    }
    return std::move(*value);
}

std::string CommandRequest::required_text(std::string_view name) const {
    return as_typed(required(name));
}

Json parse_request(std::string_view text) {
    // Requests are flat, and the library recurses to copy or print what it has parsed.
    constexpr int deepest_request = 4;
    const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
        if (depth > deepest_request) {
            throw BadInput{"the request is nested too deep"};
        }
        return true;
    };
    auto request = Json::parse(text, limit_depth, false);
    if (!request.is_object()) {
        throw BadInput{R"(a request is one line of JSON, such as {{"command": "status"}})"};
    }
    return request;
}

CommandRequest request_of(const CommandSender& sender, const Json& fields) {
    return {sender, [&fields](std::string_view name) -> std::optional<Json> {
                if (const auto found = fields.find(name); found != fields.end()) {
                    return std::make_optional(*found);
                }
                return std::nullopt;
            }};
}

std::string as_typed(const Json& value) {
    if (value.is_number_unsigned()) { // dump() is slow for a long list of them
        return std::to_string(value.get<std::uint64_t>());
    }
    if (value.is_string()) {
        return value.get<std::string>();
    }
    // dump() sets up a whole serializer, and `set` can have thousands.
    return value.is_number_unsigned() ? std::to_string(value.get<std::uint64_t>()) : value.dump();
}

CommandAnswer answer_with(const Json& content) {
    return {io::json_text(content)};
}

void give(Reply& reply, const CommandAnswer& answer) {
    reply.give(as_bytes(answer.json + '\n'));
}

} // namespace fbsgw::control
