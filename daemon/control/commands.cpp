#include "control/commands.hpp"

#include "base/browser.hpp"
#include "base/text.hpp"
#include "control/gateway_view.hpp"
#include "control/ladder.hpp"
#include "control/outcome.hpp"
#include "control/socket.hpp"
#include "control/status.hpp"
#include "control/tags.hpp"
#include "control/terminals.hpp"
#include "io/json.hpp"

namespace fbsgw {
namespace {

using control::Json;

// Requests are flat, and the library recurses to copy or print what it has parsed.
constexpr int deepest_request = 4;

const Json& field(const Json& request, const char* key) {
    if (!request.contains(key)) {
        throw BadInput{"the request needs '{}'", key};
    }
    return request[key];
}

std::string as_typed(const Json& value) {
    return value.is_string() ? value.get<std::string>() : value.dump();
}

Json status(const Json& /*request*/, GatewayControl& gateway) {
    return status_of(gateway);
}

Json get(const Json& request, GatewayControl& gateway) {
    return values_of(as_typed(field(request, "element")), request.contains("count") ? as_typed(request["count"]) : "1",
                     gateway.cpu());
}

Json set(const Json& request, GatewayControl& gateway) {
    const auto first = parse_element(as_typed(field(request, "element")));
    std::vector<std::uint32_t> values;
    for (const auto& value : field(request, "values")) {
        values.push_back(parse_value(first, as_typed(value)));
    }
    if (values.empty()) {
        throw BadInput{"there is no value to set"};
    }
    gateway.cpu().write(first, values);
    return values_of({first, static_cast<unsigned>(values.size())}, gateway.cpu());
}

Json show_ladder(const Json& request, GatewayControl& gateway) {
    return control::ladder_of(gateway.cpu(), [&](std::string_view name) {
        const auto found = request.find(name);
        return found != request.end() ? std::optional{as_typed(*found)} : std::nullopt;
    });
}

Json start(const Json& /*request*/, GatewayControl& gateway) {
    auto& cpu = gateway.cpu();
    cpu.set_running(true);
    if (!cpu.state().running) {
        throw BadInput{"the program failed at once: {}", cpu.program_error()};
    }
    if (cpu.state().is_waiting) {
        throw BadInput{"the CPU is in RUN, but the program waits: {}", cpu.waiting_cause()};
    }
    return {{"state", "run"}};
}

Json show_io(const Json& /*request*/, GatewayControl& gateway) {
    return control::terminals_of(gateway.cpu());
}

Json force(const Json& request, GatewayControl& gateway) {
    if (request.contains("element")) {
        gateway.cpu().force(
            {parse_relay(as_typed(request["element"])), parse_switch(as_typed(field(request, "value")))});
    }
    return control::forces_of(gateway.cpu());
}

Json release(const Json& request, GatewayControl& gateway) {
    if (request.value("all", Json{}) == true) {
        gateway.cpu().release(std::nullopt);
    } else {
        gateway.cpu().release(parse_relay(as_typed(field(request, "element"))));
    }
    return control::forces_of(gateway.cpu());
}

Json stop(const Json& /*request*/, GatewayControl& gateway) {
    gateway.cpu().set_running(false);
    return {{"state", "stop"}};
}

Json dial(const Json& request, GatewayControl& gateway) {
    const bool has_number = request.contains("number");
    gateway.cpu().dial(has_number ? std::optional{modem::Number::parse(as_typed(request["number"]))} : std::nullopt);
    return status_of(gateway)["modem"];
}

Json hang_up(const Json& /*request*/, GatewayControl& gateway) {
    gateway.cpu().hang_up();
    return status_of(gateway)["modem"];
}

Json backup(const Json& /*request*/, GatewayControl& gateway) {
    return {{"text", to_text(*gateway.retentive_memory().image(), ImageChecksum::none)}};
}

std::string line_of(const Json& reply) {
    return io::json_text(reply) + '\n';
}

void give(Reply& reply, const Json& content) {
    reply.give(as_bytes(line_of(content)));
}

// The commands from here on wait for the disk, and so reply later.

void save(const Json& /*request*/, GatewayControl& gateway, Client& client) {
    auto& retentive_memory = gateway.retentive_memory();
    if (retentive_memory.directory().empty()) {
        throw BadInput{"nothing is kept, as the configuration has no state_dir"};
    }
    retentive_memory.save([&retentive_memory, reply = client.defer()](const std::string& problem) {
        give(*reply,
             problem.empty() ? Json{{"saved", retentive_memory.directory().string()}} : Json{{"error", problem}});
    });
}

void restore(const Json& request, GatewayControl& gateway, Client& client) {
    auto left_out = Json::array();
    for (const auto& range :
         gateway.cpu().restore(*parse_image(as_typed(field(request, "text")), ImageChecksum::none))) {
        left_out.push_back(to_string(range));
    }
    const auto answer = [left_out, reply = client.defer()](const std::string& problem) {
        give(*reply, problem.empty() ? Json{{"left_out", left_out}}
                                     : Json{{"error", "the values are restored, but not saved: " + problem}});
    };
    gateway.retentive_memory().directory().empty() ? answer({}) : gateway.retentive_memory().save(answer);
}

void reload(const Json& /*request*/, GatewayControl& gateway, Client& client) {
    gateway.reload([reply = client.defer()](const GatewayControl::Reloaded& outcome) {
        std::string error = "the file has errors, so nothing has changed:";
        for (const auto& line : outcome.errors) {
            error += '\n' + line;
        }
        give(*reply, outcome.errors.empty() ? Json{{"notes", outcome.notes}}
                                            : Json{{"error", error}, {"errors", outcome.errors}});
    });
}

void follow_trace(const Json& request, GatewayControl& gateway, Client& client) {
    const auto port =
        request.contains("port") ? std::optional{gateway.port_labelled(as_typed(request["port"]))} : std::nullopt;
    gateway.tracer().add_reader(client, port, {"", "\n"});
}

void check_message(link::Protocol protocol, Bytes message) {
    if (protocol == link::Protocol::fatek) {
        if (message.size() > Buffer::capacity || fatek::find_frame(message) != FrameBounds{0, message.size()} ||
            !fatek::decode(message)) {
            throw BadInput{"a FATEK request is one whole frame"};
        }
    } else if (message.size() < 2 || message.size() > 1 + modbus::longest_pdu || message[1] == 0 ||
               message[1] >= modbus::exception_flag) {
        throw BadInput{"a Modbus request is a station, a function and its data"};
    }
}

// For fbsctl's probe and scan.
void ask(const Json& request, GatewayControl& gateway, Client& client) {
    const auto port = gateway.port_labelled(as_typed(field(request, "port")));
    if (port == link::network_port) {
        throw BadInput{"listeners cannot ask anything"};
    }
    link::RoutedRequest routed;
    auto& terms = routed.terms;
    terms.protocol =
        static_cast<link::Protocol>(parse_choice(as_typed(field(request, "protocol")), link::protocol_names));
    if (const auto& remote = gateway.cpu().port(port).channel().options.remote;
        remote && remote->protocol != terms.protocol) {
        throw BadInput{"the remote '{}' speaks only {}", remote->name, name_of(remote->protocol)};
    }
    if (request.contains("line")) {
        terms.line = parse_line(as_typed(request["line"]));
    }
    if (request.contains("timeout_ms")) {
        terms.timeout = parse_integer(as_typed(request["timeout_ms"]), 1, 30'000) * 1ms;
    }
    const auto message = parse_hex_bytes(as_typed(field(request, "request")));
    check_message(terms.protocol, message);
    routed.message.assign(message);
    routed.is_counted = false;
    routed.reply = client.defer();
    routed.conclude = [&wire = gateway.cpu().port(port).channel().wire](Reply& reply, link::Fault fault, Bytes answer) {
        give(reply, {{"outcome", control::outcome_names[static_cast<std::size_t>(control::outcome_of(fault))]},
                     {"cause", fault ? Json(describe(fault)) : Json()},
                     {"reply", to_hex_bytes(answer)},
                     {"needs_echo", wire.echo.needs_key()}});
    };
    gateway.cpu().route_request(port, std::move(routed));
}

void reply_now(Client& client, const Json& reply) {
    client.send(as_bytes(line_of(reply)));
}

template <Json (*Command)(const Json&, GatewayControl&)>
void at_once(const Json& request, GatewayControl& gateway, Client& client) {
    reply_now(client, Command(request, gateway));
}

std::string line_of_tags(const control::Tags& tags, const Cpu& cpu) {
    return control::tags_json(tags, cpu.now()) + '\n';
}

void list_tags(const Json& request, GatewayControl& gateway, Client& client) {
    const auto pattern = request.contains("pattern") ? as_typed(request["pattern"]) : "";
    client.send(as_bytes(line_of_tags(control::tags_matching(gateway.cpu().devices(), pattern), gateway.cpu())));
}

void get_tags(const Json& request, GatewayControl& gateway, Client& client) {
    const auto name = as_typed(request["tag"]);
    const auto& devices = gateway.cpu().devices();
    const auto tags =
        control::has_wildcard(name) ? control::tags_matching(devices, name) : control::Tags{&devices.at(name)};
    if (tags.empty()) {
        throw BadInput{"no tag matches {}", in_quotes(name)};
    }
    client.send(as_bytes(line_of_tags(tags, gateway.cpu())));
}

// The reply waits for the device.
void set_tag(const Json& request, GatewayControl& gateway, Client& client) {
    auto& cpu = gateway.cpu();
    const auto& tag = cpu.devices().at(as_typed(request["tag"]));
    const auto text = as_typed(field(request, "value"));
    const auto answer = [&cpu, name = tag.full_name(),
                         reply = client.defer()](const std::optional<std::string>& error) {
        if (error) {
            give(*reply, {{"error", *error}});
        } else {
            reply->give(as_bytes(line_of_tags(control::tags_matching(cpu.devices(), name), cpu)));
        }
    };
    try {
        cpu.write_tag(tag, text, answer);
    } catch (const BadInput& refusal) {
        answer(refusal.what());
    }
}

template <auto ForTag, auto ForElements>
void by_subject(const Json& request, GatewayControl& gateway, Client& client) {
    (request.contains("tag") ? ForTag : ForElements)(request, gateway, client);
}

void carry_out(std::string_view line, GatewayControl& gateway, Client& client) {
    const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
        if (depth > deepest_request) {
            throw BadInput{"the request is nested too deep"};
        }
        return true;
    };
    const auto request = Json::parse(line, limit_depth, false);
    if (!request.is_object()) {
        throw BadInput{R"(a request is one line of JSON, such as {{"command": "status"}})"};
    }
    constexpr std::array<std::string_view, 18> names{"status", "get",    "set",    "tags", "run",     "stop",
                                                     "dial",   "hangup", "backup", "save", "restore", "reload",
                                                     "trace",  "ask",    "ladder", "io",   "force",   "release"};
    constexpr std::array commands{at_once<status>,
                                  by_subject<get_tags, at_once<get>>,
                                  by_subject<set_tag, at_once<set>>,
                                  list_tags,
                                  at_once<start>,
                                  at_once<stop>,
                                  at_once<dial>,
                                  at_once<hang_up>,
                                  at_once<backup>,
                                  save,
                                  restore,
                                  reload,
                                  follow_trace,
                                  ask,
                                  at_once<show_ladder>,
                                  at_once<show_io>,
                                  at_once<force>,
                                  at_once<release>};
    static_assert(commands.size() == names.size());
    commands[parse_choice(as_typed(field(request, "command")), names)](request, gateway, client);
}

} // namespace

RequestHandler command_handler(GatewayControl& gateway) {
    return [&gateway](Bytes input, Client& client) -> std::optional<std::size_t> {
        const auto end = as_text(input).find('\n');
        if (end == std::string_view::npos && input.size() < control::longest_request) {
            return 0;
        }
        if (end == std::string_view::npos) {
            reply_now(client, {{"error", fmt::format("a request has at most {} bytes", control::longest_request)}});
            return std::nullopt;
        }
        if (browser_protocol_of(input) == BrowserProtocol::http) {
            reply_now(client, {{"error", "this socket takes lines of JSON, not HTTP"}});
            return std::nullopt;
        }
        gateway.runner().handle([&](Cpu& /*cpu*/) {
            try {
                carry_out(as_text(input).substr(0, end), gateway, client);
            } catch (const BadInput& mistake) {
                reply_now(client, {{"error", mistake.what()}});
            }
        });
        return end + 1;
    };
}

} // namespace fbsgw
