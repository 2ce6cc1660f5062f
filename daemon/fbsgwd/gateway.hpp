// The running daemon: a CPU, with its devices, listeners and control socket.
#pragma once

#include "fbsgwd/listener.hpp"
#include "fbsgwd/serial_port.hpp"
#include "program/program.hpp"

#include <list>

namespace fbsgw {

class Gateway final : private Host {
public:
    Gateway(io::Loop& loop, const config::Config& config);

    [[nodiscard]] Runner& runner() { return runner_; }
    [[nodiscard]] const Cpu& cpu() const { return runner_.cpu(); }
    [[nodiscard]] Time started() const { return started_; }
    [[nodiscard]] const std::list<Listener>& listeners() const { return listeners_; }

    // Null if there is none.
    [[nodiscard]] const program::Program* program() const { return program_.get(); }
    [[nodiscard]] const SerialPort* port(PortNumber number) const { return ports_[number - 1].get(); }

private:
    Time transmit(PortNumber port, Bytes frame) override;
    void configure(PortNumber port, const Line& line) override { ports_[port - 1]->configure(line); }
    void report(Severity severity, std::string_view text) override;

    Time started_ = Time::clock::now();
    std::unique_ptr<program::Program> program_;
    Runner runner_;
    std::array<std::unique_ptr<SerialPort>, port_count> ports_;
    std::list<Listener> listeners_;
    std::optional<Listener> control_;
};

} // namespace fbsgw
