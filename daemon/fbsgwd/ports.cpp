#include "fbsgwd/ports.hpp"

#include "fbsgwd/log.hpp"
#include "fbsgwd/network_port.hpp"
#include "fbsgwd/serial_port.hpp"

namespace fbsgw {

void Ports::close_all_but(Runner& runner, const Devices& devices) {
    for (PortNumber number = 1; number <= ports_.size(); ++number) {
        if (auto& port = ports_[number - 1]; port && (number > devices.size() || port->spec() != devices[number - 1])) {
            runner.cpu().drop_errands(number);
            runner.set_online(number, false);
            port.reset();
        }
    }
}

// Virtual lines first, as another port's device may be the far end of one.
void Ports::open(io::Loop& loop, Runner& runner, const Devices& devices) {
    ports_.resize(devices.size());
    for (const bool is_virtual : {true, false}) {
        for (PortNumber number = 1; number <= ports_.size(); ++number) {
            auto& port = ports_[number - 1];
            const auto& device = devices[number - 1];
            if (port || !device || device->is_virtual != is_virtual) {
                continue;
            }
            if (device->endpoint) {
                port = std::make_unique<NetworkPort>(loop, runner, number, *device->endpoint);
            } else {
                port = std::make_unique<SerialPort>(loop, runner, number, *device, lines_[number - 1]);
            }
        }
    }
}

Time Ports::transmit(PortNumber port, Bytes frame) {
    const auto now = Time::clock::now();
    if (auto* const device = find(port)) {
        device->transmit(frame);
    }
    return now;
}

bool Ports::discard_output(PortNumber port) {
    auto* const device = find(port);
    return device == nullptr || device->discard_output();
}

void Ports::configure(PortNumber port, const Line& line) {
    lines_[port - 1] = line;
    if (auto* const device = find(port)) {
        device->configure(line);
    }
}

void Ports::report(Severity severity, std::string_view text) {
    log(severity, text);
}

void Ports::set_dtr(PortNumber port, bool on) {
    if (auto* const device = find(port)) {
        device->set_dtr(on);
    }
}

std::optional<bool> Ports::carrier(PortNumber port) {
    const auto* const device = find(port);
    return device != nullptr ? device->carrier() : std::nullopt;
}

void Ports::reconnect(PortNumber port) {
    if (auto* const device = find(port)) {
        device->reconnect();
    }
}

} // namespace fbsgw
