#include "web/routes.hpp"

#include "base/text.hpp"
#include "control/gateway_view.hpp"
#include "control/ladder.hpp"
#include "control/status.hpp"
#include "control/tags.hpp"
#include "io/json.hpp"
#include "memory/value_format.hpp"
#include "web/files.hpp"
#include "web/metrics.hpp"

namespace fbsgw {
namespace {

web::Response json_response(const control::Json& content, web::Status status = web::Status::ok) {
    return {status, "application/json", io::json_text(content)};
}

// `first` and `count` choose one page of a long list.
web::Response tags_response(const web::Request& request, const Cpu& cpu) {
    const auto tags = control::tags_matching(cpu.devices(), request.argument("pattern").value_or(""));
    const auto at_most = [&](std::string_view name, std::size_t usual, std::size_t most) {
        const auto text = request.argument(name);
        return std::min(text ? static_cast<std::size_t>(parse_integer(*text, 0, INT32_MAX)) : usual, most);
    };
    const auto rest = std::span{tags}.subspan(at_most("first", 0, tags.size()));
    return {web::Status::ok, "application/json",
            control::tags_json(rest.first(at_most("count", rest.size(), rest.size())), cpu.now())};
}

// "float,high-first": fbsctl's flags, without their dashes.
ValueFormat parse_view(std::string_view flags) {
    constexpr std::array<std::string_view, 5> names{"signed", "hex", "float", "32bit", "high-first"};
    constexpr std::array members{&ValueFormat::is_signed, &ValueFormat::hex, &ValueFormat::is_float, &ValueFormat::wide,
                                 &ValueFormat::high_first};
    ValueFormat format;
    while (!flags.empty()) {
        const auto flag = flags.substr(0, flags.find(','));
        format.*members[parse_choice(flag, names)] = true;
        flags.remove_prefix(std::min(flag.size() + 1, flags.size()));
    }
    return format;
}

web::Response values_response(const web::Request& request, const Cpu& cpu) {
    const auto view = request.argument("view");
    const auto format = parse_view(view.value_or(""));
    const auto first = format.element_for(parse_element(request.argument("element").value_or("")));
    auto reply = values_of(to_string(first), request.argument("count").value_or("1"), cpu);
    if (view) {
        auto shown = control::Json::array();
        auto element = first;
        for (const auto& bits : reply["values"]) {
            shown.push_back({{"name", to_string(element)}, {"text", format.text(element, bits.get<std::uint32_t>())}});
            element = element + 1;
        }
        reply["shown"] = std::move(shown);
    }
    return json_response(reply);
}

web::Response respond(const web::Request& request, GatewayView& gateway) {
    const auto& path = request.path;
    if (path == "/api/status") {
        return json_response(status_of(gateway));
    }
    if (path == "/api/tags") {
        return tags_response(request, gateway.cpu());
    }
    if (path == "/api/ladder") {
        return json_response(control::ladder_of(gateway.cpu(), std::bind_front(&web::Request::argument, &request)));
    }
    if (path == "/api/get") {
        return values_response(request, gateway.cpu());
    }
    if (path == "/api/trace") {
        const auto label = request.argument("port");
        const auto port = label ? std::optional{gateway.port_labelled(*label)} : std::nullopt;
        return {web::Status::ok, "text/event-stream", {}, [&gateway, port](Client& client) {
                    gateway.tracer().add_reader(client, port, {"data: ", "\n\n"});
                }};
    }
    if (path == "/metrics") {
        return {web::Status::ok, "text/plain; version=0.0.4; charset=utf-8",
                web::metrics_of(status_of(gateway)) + web::metrics_of(gateway.cpu().devices(), gateway.cpu().now())};
    }
    if (const auto* const file = std::ranges::find(web::files, path, &web::File::path); file != web::files.end()) {
        return {web::Status::ok, file->type, std::string{file->content}};
    }
    return json_response({{"error", "there is no such page"}}, web::Status::not_found);
}

} // namespace

RequestHandler web_routes(GatewayView& gateway, web::Site site) {
    const auto respond_in_turn = [&gateway](const web::Request& request) {
        gateway.refresh();
        try {
            return respond(request, gateway);
        } catch (const BadInput& mistake) {
            return json_response({{"error", mistake.what()}}, web::Status::bad_request);
        }
    };
    return web::http_handler(respond_in_turn, std::move(site));
}

} // namespace fbsgw
