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

    // Ends the modem's call, if there is one, and then stops the loop.
    void shut_down();

    [[nodiscard]] Runner& runner() { return runner_; }
    [[nodiscard]] Cpu& cpu() { return runner_.cpu(); }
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
    void set_dtr(PortNumber port, bool on) override { ports_[port - 1]->set_dtr(on); }
    std::optional<bool> carrier(PortNumber port) override { return ports_[port - 1]->carrier(); }

    void stop_if_finished();

    io::Loop& loop_;
    io::Timer parting_{loop_, [this] { stop_if_finished(); }};
    Time started_ = Time::clock::now();
    std::unique_ptr<program::Program> program_;
    Runner runner_;
    std::array<std::unique_ptr<SerialPort>, port_count> ports_;
    std::list<Listener> listeners_;
    std::optional<Listener> control_;
};

} // namespace fbsgw
