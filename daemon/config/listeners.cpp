// The `listen` section.
#include "config/sections.hpp"

namespace fbsgw::config {
namespace {

using Protocol = Listener::Protocol;

constexpr std::array<std::string_view, 3> listener_keys{"protocol", "address", "checksum"};

bool clash(const Listener& a, const Listener& b) {
    return (a.protocol == Protocol::fatek_udp) == (b.protocol == Protocol::fatek_udp) && a.address.overlaps(b.address);
}

} // namespace

void read_listeners(const Node& node, Reading& reading) {
    auto& listeners = reading.config.listeners;
    for (const auto& item : list_items(node, reading.findings, "'listen'")) {
        const Fields fields{item, reading.findings, "a listener", listener_keys};
        const auto protocol = fields.require("protocol", choice<Protocol>(Listener::protocol_names));
        const auto address = fields.require("address", io::parse_address);
        const auto checksum = fields.get("checksum", choice<fatek::Checksum>(checksum_names));
        if (protocol == Protocol::modbus_tcp) {
            fields.forbid("checksum", "Modbus TCP has none");
        }
        if (!protocol || !address) {
            continue;
        }
        const Listener listener{*protocol, *address, checksum.value_or(fatek::Checksum::check)};
        if (std::ranges::any_of(listeners, [&](const Listener& earlier) { return clash(earlier, listener); })) {
            reading.findings.error(fields.position("address"), "an earlier listener already has {}",
                                   to_string(*address));
        }
        listeners.push_back(listener);
    }
}

} // namespace fbsgw::config
