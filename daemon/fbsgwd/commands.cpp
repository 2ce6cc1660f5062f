#include "fbsgwd/commands.hpp"

#include "base/text.hpp"
#include "control/socket.hpp"
#include "fbsgwd/gateway.hpp"
#include "fbsgwd/status.hpp"

#include <nlohmann/json.hpp>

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

Json values_of(Range range, const Cpu& cpu) {
    std::vector<std::uint32_t> values;
    for (unsigned i = 0; i < range.count; ++i) {
        values.push_back(cpu.memory().read(range.first + i));
    }
    return {{"element", to_string(range.first)}, {"values", values}};
}

Json status(const Json& /*request*/, Gateway& gateway) {
    return status_of(gateway);
}

Json get(const Json& request, Gateway& gateway) {
    const auto count = request.contains("count") ? parse_integer(as_typed(request["count"]), 1, UINT16_MAX) : 1;
    const Range range{parse_element(as_typed(field(request, "element"))), static_cast<unsigned>(count)};
    require_exists(range);
    return values_of(range, gateway.cpu());
}

Json set(const Json& request, Gateway& gateway) {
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

Json start(const Json& /*request*/, Gateway& gateway) {
    auto& cpu = gateway.cpu();
    cpu.set_running(true);
    if (!cpu.state().running) {
        throw BadInput{"the program failed at once: {}", cpu.program_error()};
    }
    return {{"state", "run"}};
}

Json stop(const Json& /*request*/, Gateway& gateway) {
    gateway.cpu().set_running(false);
    return {{"state", "stop"}};
}

Json dial(const Json& request, Gateway& gateway) {
    const bool has_number = request.contains("number");
    gateway.cpu().dial(has_number ? std::optional{modem::Number::parse(as_typed(request["number"]))} : std::nullopt);
    return status_of(gateway)["modem"];
}

Json hang_up(const Json& /*request*/, Gateway& gateway) {
    gateway.cpu().hang_up();
    return status_of(gateway)["modem"];
}

Json carry_out(std::string_view line, Gateway& gateway) {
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
    constexpr std::array<std::string_view, 7> names{"status", "get", "set", "run", "stop", "dial", "hangup"};
    constexpr std::array actions{status, get, set, start, stop, dial, hang_up};
    return actions[parse_choice(as_typed(field(request, "command")), names)](request, gateway);
}

void append_line(std::vector<std::uint8_t>& output, const Json& reply) {
    const auto text = reply.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
    output.insert(output.end(), text.begin(), text.end());
}

} // namespace

io::Service command_service(Gateway& gateway) {
    return [&gateway](Bytes input, std::vector<std::uint8_t>& output) -> std::optional<std::size_t> {
        const auto end = as_text(input).find('\n');
        if (end == std::string_view::npos && input.size() < control::longest_request) {
            return 0;
        }
        if (end == std::string_view::npos) {
            append_line(output, {{"error", fmt::format("a request has at most {} bytes", control::longest_request)}});
            return std::nullopt;
        }
        gateway.runner().handle([&](Cpu& /*cpu*/) {
            try {
                append_line(output, carry_out(as_text(input).substr(0, end), gateway));
            } catch (const BadInput& mistake) {
                append_line(output, {{"error", mistake.what()}});
            }
        });
        return end + 1;
    };
}

} // namespace fbsgw
