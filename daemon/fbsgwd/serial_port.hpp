// Keeps one port's device open for as long as it is there, and opens it again when it returns.
#pragma once

#include "fbsgwd/health.hpp"
#include "fbsgwd/runner.hpp"
#include "io/device.hpp"

namespace fbsgw {

class SerialPort {
public:
    // `line` is the one that the CPU has last asked of this port, if it has.
    SerialPort(io::Loop& loop, Runner& runner, PortNumber number, io::DeviceSpec spec, std::optional<Line> line);

    // The CPU calls these.
    void configure(const Line& line);
    void transmit(Bytes frame);
    void set_dtr(bool on);
    [[nodiscard]] std::optional<bool> carrier() const { return device_ ? device_->carrier() : std::nullopt; }

    [[nodiscard]] const io::DeviceSpec& spec() const { return spec_; }
    [[nodiscard]] const std::string& problem() const { return health_.problem(); }

private:
    // Runs `action`, and closes the device if that throws a Problem.
    template <typename Action>
    void attempt(Action action);

    void open();
    void close();
    void receive(Bytes bytes);
    void watch_link();
    [[nodiscard]] std::filesystem::path link_target() const;

    io::Loop& loop_;
    Runner& runner_;
    PortNumber number_;
    io::DeviceSpec spec_;
    std::optional<Line> line_;
    Health health_;
    io::Sink sink_;
    io::Timer timer_;
    std::filesystem::path opened_target_;
    std::unique_ptr<io::Device> device_;
    std::optional<io::Reader> reader_;
};

} // namespace fbsgw
