#include "fbsgwd/gateway.hpp"

#include "fbsgwd/commands.hpp"
#include "fbsgwd/log.hpp"

namespace fbsgw {

Gateway::Gateway(io::Loop& loop, const config::Config& config)
    : loop_{loop},
      program_{config.program ? std::make_unique<program::Program>(*config.program, static_cast<Host&>(*this))
                              : nullptr},
      runner_{loop, config.setup, *this, program_.get()} {
    // Virtual lines first, as another port's device may be the far end of one.
    for (const bool is_virtual : {true, false}) {
        for (PortNumber number = 1; number <= port_count; ++number) {
            if (const auto& device = config.devices[number - 1]; device && device->is_virtual == is_virtual) {
                ports_[number - 1] = std::make_unique<SerialPort>(loop, runner_, number, *device);
            }
        }
    }
    for (const auto& listener : config.listeners) {
        listeners_.emplace_back(loop, runner_, listener);
    }
    runner_.advance();
    // Last, so that whoever finds the control socket finds everything else in place.
    control_.emplace(loop, config.control_socket, command_service(*this));
}

void Gateway::shut_down() {
    runner_.handle([](Cpu& cpu) { cpu.shut_down(); });
    stop_if_finished();
}

void Gateway::stop_if_finished() {
    constexpr Duration look_period = 10ms;
    if (cpu().modem().has_finished()) {
        loop_.stop();
    } else {
        parting_.wake_by(Time::clock::now() + look_period);
    }
}

Time Gateway::transmit(PortNumber port, Bytes frame) {
    const auto now = Time::clock::now();
    ports_[port - 1]->transmit(frame);
    return now;
}

void Gateway::report(Severity severity, std::string_view text) {
    log(severity, text);
}

} // namespace fbsgw
