// Everything that whoever holds a port works with.
#pragma once

#include "line/settings.hpp"
#include "master/stations.hpp"
#include "master/transaction_timing.hpp"

namespace fbsgw::link {

struct Channel {
    Channel(RegisterFile& cpu_memory, Host& host, PortNumber number)
        : memory{cpu_memory}, port{number}, wire{host, number} {}

    Channel(const Channel&) = delete;
    Channel& operator=(const Channel&) = delete;

    // Null for a remote device, which has no special relays or registers.
    [[nodiscard]] const special::PortElements* elements() const {
        return port <= port_count ? &special::port(port) : nullptr;
    }

    [[nodiscard]] bool trusts_transaction_ids() const {
        return options.remote && options.remote->protocol == Protocol::modbus_tcp && !options.remote->is_lenient;
    }

    [[nodiscard]] BackOff& back_off(std::uint8_t station, Protocol protocol, const std::optional<Line>& line = {}) {
        return stations.back_offs(station).of(protocol, line != settings.line ? line : std::nullopt);
    }

    RegisterFile& memory;
    Edition edition = fbs;
    PortNumber port;
    PortOptions options;
    Settings settings;
    AccessControl guard;
    std::uint16_t tcp_transaction = 0; // the number of our last Modbus TCP request
    Wire wire;
    TransactionTiming timing{wire};
    Stations stations{wire};
    OverdueReplies overdue;
    bool awaits_reply = false;       // a Transaction does
    bool may_resend = true;          // the frame that awaits it
    bool skips_message_tail = false; // MD1 or MD2 has dropped a message's head, and any of them may get the rest
    Time unanswered_since = never;   // when the first request left that no valid frame has followed
};

} // namespace fbsgw::link
