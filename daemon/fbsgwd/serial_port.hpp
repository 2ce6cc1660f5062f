// Keeps one port's device open for as long as it is there, and opens it again when it returns.
#pragma once

#include "fbsgwd/port_device.hpp"

namespace fbsgw {

class SerialPort final : public PortDevice {
public:
    // `line` is the one that the CPU has last asked of this port, if it has.
    SerialPort(io::Loop& loop, Runner& runner, PortNumber number, io::DeviceSpec spec, std::optional<Line> line);

    void configure(const Line& line) override;
    void transmit(Bytes frame) override;
    bool discard_output() override { return !device_ || device_->discard_output(); }
    void set_dtr(bool on) override;
    [[nodiscard]] std::optional<bool> carrier() const override { return device_ ? device_->carrier() : std::nullopt; }

private:
    void wake() override { device_ ? watch_link() : open(); }
    void open();
    void close() override;
    void receive(Bytes bytes);
    void watch_link();
    [[nodiscard]] std::filesystem::path link_target() const;

    std::optional<Line> line_;
    io::Sink sink_;
    std::filesystem::path opened_target_;
    std::unique_ptr<io::Device> device_;
    std::optional<io::Reader> reader_;
};

} // namespace fbsgw
