// Whoever uses a port as a master, or listens on it: an instruction, the devices, or the queue of routed requests.
#pragma once

#include "base/now.hpp"

#include <string_view>

namespace fbsgw::link {

// It wants the port, takes it, works it through poll(), and is done when holds_port() turns false.
class PortUser {
public:
    enum class Use : std::uint8_t {
        transaction, // a request and its reply, in Modbus or FATEK
        free_protocol,
        high_speed_link,
    };

    virtual ~PortUser() = default;

    [[nodiscard]] virtual bool wants_port() const = 0;
    virtual void take_port(Time now) = 0;
    // True when a transaction has ended, which calls for a scan.
    virtual bool poll(Now& now) = 0;
    [[nodiscard]] virtual bool holds_port() const = 0;

    // In place of take_port(), for a background user, while somebody keeps the port.
    virtual void refuse_port(Time /*now*/) {}

    [[nodiscard]] virtual Use use() const { return Use::transaction; }
    // Until it is told to stop, and not just for one transaction.
    [[nodiscard]] virtual bool keeps_port() const { return false; }
    // Whether it may send RTU, which cannot pass a modem's line of 7 data bits.
    [[nodiscard]] virtual bool needs_8_bits() const { return false; }
    [[nodiscard]] virtual std::string_view name() const = 0;
};

} // namespace fbsgw::link
