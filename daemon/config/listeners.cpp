// The `listen` and `web` sections.
#include "config/sections.hpp"

namespace fbsgw::config {
namespace {

using Protocol = Listener::Protocol;

constexpr std::array<std::string_view, 8> listener_keys{"protocol", "address", "checksum",        "access",
                                                        "writable", "allow",   "max_connections", "idle_timeout"};
constexpr std::array<std::string_view, 4> web_keys{"address", "allow", "max_connections", "idle_timeout"};
constexpr std::size_t most_listeners = 64;
constexpr unsigned largest_connection_limit = 10'000;

bool clash(const Listener& a, const Listener& b) {
    return (a.protocol == Protocol::fatek_udp) == (b.protocol == Protocol::fatek_udp) && a.address.overlaps(b.address);
}

io::Admission read_admission(const Fields& fields) {
    io::Admission admission;
    if (const auto* const networks = fields.find("allow")) {
        if (values_of(*networks).empty()) {
            fields.findings().error(networks->position,
                                    "an empty 'allow' would let nobody in; name a network, or remove the key");
        }
        for (const auto& item : short_list(*networks, fields.findings(), "'allow'")) {
            admission.allow.push_back(convert(item, fields.findings(), io::parse_network).value_or(io::Network{}));
        }
    }
    admission.most_connections =
        fields.get("max_connections", integer(1, largest_connection_limit)).value_or(admission.most_connections);
    admission.idle_timeout = fields.get("idle_timeout", parse_duration).value_or(admission.idle_timeout);
    return admission;
}

} // namespace

void read_listeners(const Node& node, Reading& reading) {
    auto& listeners = reading.config.listeners;
    for (const auto& item : list_items(node, reading.findings, "'listen'", most_listeners)) {
        const Fields fields{item, reading.findings, "a listener", listener_keys};
        const auto protocol = fields.require("protocol", choice<Protocol>(Listener::protocol_names));
        const auto address = fields.require("address", io::parse_address);
        const auto checksum = fields.get("checksum", choice<fatek::Checksum>(checksum_names));
        if (protocol == Protocol::modbus_tcp) {
            fields.forbid("checksum", "Modbus TCP has none");
        }
        if (protocol == Protocol::fatek_udp) {
            fields.forbid("max_connections", "UDP has no connections");
            fields.forbid("idle_timeout", "UDP has no connections");
        }
        const bool is_local = address && io::parse_ip(address->host).is_loopback();
        const auto access = read_access(fields, is_local ? Access::Level::full : Access::Level::read_write);
        const auto admission = read_admission(fields);
        if (!protocol || !address) {
            continue;
        }
        const Listener listener{*protocol, *address, checksum.value_or(fatek::Checksum::check), access, admission};
        if (std::ranges::any_of(listeners, [&](const Listener& earlier) { return clash(earlier, listener); })) {
            reading.findings.error(fields.position("address"), "an earlier listener already has {}",
                                   to_string(*address));
        }
        listeners.push_back(listener);
    }
}

void read_web(const Node& node, Reading& reading) {
    const Fields fields{node, reading.findings, "'web'", web_keys};
    const auto address = fields.require("address", io::parse_address);
    const auto admission = read_admission(fields);
    if (!address) {
        return;
    }
    reading.config.web = {*address, admission};
    if (std::ranges::any_of(reading.config.listeners,
                            [&](const Listener& other) { return clash(other, {.address = *address}); })) {
        reading.findings.error(fields.position("address"), "a listener already has {}", to_string(*address));
    }
}

} // namespace fbsgw::config
