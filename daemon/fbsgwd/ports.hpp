// The CPU's four ports, as the devices that are behind them at present.
#pragma once

#include "fbsgwd/serial_port.hpp"

namespace fbsgw {

class Ports final : public Host {
public:
    using Devices = std::array<std::optional<io::DeviceSpec>, port_count>;

    // Closing comes before opening, so that two ports can swap devices.
    void close_all_but(Runner& runner, const Devices& devices);
    void open(io::Loop& loop, Runner& runner, const Devices& devices);

    // Null if there is none.
    [[nodiscard]] const SerialPort* operator[](PortNumber number) const { return ports_[number - 1].get(); }

    Time transmit(PortNumber port, Bytes frame) override;
    void configure(PortNumber port, const Line& line) override;
    void report(Severity severity, std::string_view text) override;
    void set_dtr(PortNumber port, bool on) override;
    std::optional<bool> carrier(PortNumber port) override;

private:
    std::array<std::unique_ptr<SerialPort>, port_count> ports_;
    std::array<std::optional<Line>, port_count> lines_;
};

} // namespace fbsgw
