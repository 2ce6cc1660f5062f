// What the modem's code asks of its surroundings: the cable on one side, and port 1 on the other.
#pragma once

#include "base/bytes.hpp"
#include "base/severity.hpp"
#include "base/time.hpp"

#include <optional>

namespace fbsgw::modem {

class ModemLine {
public:
    virtual ~ModemLine() = default;

    // Towards the modem.

    // Returns when the last byte will have left.
    virtual Time send(std::string_view text) = 0;
    virtual void set_dtr(bool on) = 0;

    // DCD, if the device has the line.
    [[nodiscard]] virtual std::optional<bool> carrier() = 0;

    // Towards the port.

    // Whether the port's frames may pass.
    virtual void set_connected(bool connected) = 0;
    virtual void deliver(Bytes data, Time now) = 0;

    // Bytes are being held back. Keeps the port from taking that for silence, and returns how long it may last.
    virtual Time announce_more(Time now) = 0;

    virtual void report(Severity severity, std::string_view text) = 0;
};

} // namespace fbsgw::modem
