// The `routes` section.
#include "config/sections.hpp"

namespace fbsgw::config {
namespace {

constexpr std::array<std::string_view, 3> route_keys{"unit", "port", "protocol"};

bool share_units(const UnitRoute& a, const UnitRoute& b) {
    const bool share_protocol = (a.carries(true) && b.carries(true)) || (a.carries(false) && b.carries(false));
    return share_protocol && a.first <= b.last && b.first <= a.last;
}

void review_route(const Fields& fields, const UnitRoute& route, const Setup& setup) {
    auto& findings = fields.findings();
    const auto position = fields.position("unit");
    const auto station = station_at_start(setup.memory);
    if (!setup.ports[route.port - 1].fitted) {
        findings.error(fields.position("port"), "port {} has no device; add it under 'ports'", route.port);
    }
    if (const auto other =
            std::ranges::find_if(setup.routes, [&](const UnitRoute& one) { return share_units(one, route); });
        other != setup.routes.end()) {
        findings.error(position, "an earlier route already has unit {}", std::max(other->first, route.first));
    }
    if (route.first == station && route.last == station) {
        findings.note(position,
                      "{} is also this gateway's station, whose memory Modbus TCP clients now find only as unit 255",
                      station);
    } else if (route.first <= station && station <= route.last) {
        findings.note(
            position,
            "unit {} is this gateway itself, and is not routed; to reach a device with that number, change 'station'",
            station);
    }
}

} // namespace

void read_routes(const Node& node, Reading& reading) {
    auto& setup = reading.config.setup;
    constexpr auto serial_protocols = std::span{link::protocol_names}.first(3);
    for (const auto& item : list_items(node, reading.findings, "'routes'", longest_short_list)) {
        const Fields fields{item, reading.findings, "a route", route_keys};
        const auto units =
            fields.require("unit", [](std::string_view text) { return link::parse_stations(text, last_station); });
        const auto port = fields.require("port", [&](std::string_view text) { return reading.parse_port(text); });
        const auto protocol = fields.get("protocol", choice<link::Protocol>(serial_protocols));
        if (units && port) {
            const UnitRoute route{units->first, units->second, *port, protocol};
            review_route(fields, route, setup);
            setup.routes.push_back(route);
        }
    }
}

} // namespace fbsgw::config
