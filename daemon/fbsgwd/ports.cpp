#include "fbsgwd/ports.hpp"

#include "fbsgwd/log.hpp"

namespace fbsgw {

void Ports::close_all_but(Runner& runner, const Devices& devices) {
    for (PortNumber number = 1; number <= port_count; ++number) {
        if (auto& port = ports_[number - 1]; port && port->spec() != devices[number - 1]) {
            runner.set_online(number, false);
            port.reset();
        }
    }
}

// Virtual lines first, as another port's device may be the far end of one.
void Ports::open(io::Loop& loop, Runner& runner, const Devices& devices) {
    for (const bool is_virtual : {true, false}) {
        for (PortNumber number = 1; number <= port_count; ++number) {
            auto& port = ports_[number - 1];
            if (const auto& device = devices[number - 1]; !port && device && device->is_virtual == is_virtual) {
                port = std::make_unique<SerialPort>(loop, runner, number, *device, lines_[number - 1]);
            }
        }
    }
}

Time Ports::transmit(PortNumber port, Bytes frame) {
    const auto now = Time::clock::now();
    if (const auto& device = ports_[port - 1]) {
        device->transmit(frame);
    }
    return now;
}

void Ports::configure(PortNumber port, const Line& line) {
    lines_[port - 1] = line;
    if (const auto& device = ports_[port - 1]) {
        device->configure(line);
    }
}

void Ports::report(Severity severity, std::string_view text) {
    log(severity, text);
}

void Ports::set_dtr(PortNumber port, bool on) {
    if (const auto& device = ports_[port - 1]) {
        device->set_dtr(on);
    }
}

std::optional<bool> Ports::carrier(PortNumber port) {
    const auto& device = ports_[port - 1];
    return device ? device->carrier() : std::nullopt;
}

} // namespace fbsgw
