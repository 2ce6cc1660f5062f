#include "web/routes.hpp"

#include "control/commands/table.hpp"
#include "control/gateway_view.hpp"
#include "web/dygraphs.hpp"
#include "web/files.hpp"
#include "web/metrics.hpp"
#include "web/responses.hpp"

namespace fbsgw {
namespace {

constexpr std::string_view api_folder = "/api/";
constexpr std::string_view metrics_type = "text/plain; version=0.0.4; charset=utf-8";

// /api/NAME is that command, with the query as its arguments. Whoever sends it, it can only read.
std::optional<web::HttpResponse> command_response(const web::HttpRequest& request, GatewayControl& gateway) try {
    const control::CommandSender sender{"the page", control::Right::read};
    if (!request.path.starts_with(api_folder)) {
        return std::nullopt;
    }
    const auto command = request.path.substr(api_folder.size());
    if (!control::only_reads(command)) {
        return std::nullopt;
    }
    const auto argument = [&request](std::string_view name) {
        const auto text = request.argument(name);
        return text ? std::make_optional(control::Json(*text)) : std::nullopt;
    };
    return web::response_of(control::carry_out(command, {sender, argument}, gateway), gateway);
} catch (const BadInput& mistake) {
    return web::refusal_response(web::Status::bad_request, mistake.what());
}

web::HttpResponse respond(GatewayControl& gateway, const std::shared_ptr<web::PostedCommands>& posted,
                          const web::HttpRequest& request) {
    if (request.body) {
        return posted->answer(request.user, *request.body);
    }
    if (request.path == "/api/session") {
        return posted->describe_session(request.user);
    }
    if (auto response = command_response(request, gateway)) {
        return std::move(*response);
    }
    if (request.path == "/metrics") {
        const auto write = [&gateway](LongText& text) { return web::write_metrics(text, gateway); };
        return web::written_response(write, metrics_type, gateway);
    }
    if (request.path == web::dygraphs_path) {
        return web::dygraphs_response(gateway);
    }
    if (const auto* const file = std::ranges::find(web::files, request.path, &web::File::path);
        file != web::files.end()) {
        return {web::Status::ok, file->type, std::string{file->content}};
    }
    return web::refusal_response(web::Status::not_found, "there is no such page");
}

} // namespace

RequestHandler web_routes(GatewayControl& gateway, web::Site site, web::SiteUsers users) {
    const auto posted = std::make_shared<web::PostedCommands>(gateway, std::move(users));
    return web::http_handler(std::bind_front(respond, std::ref(gateway), posted), std::move(site));
}

} // namespace fbsgw
