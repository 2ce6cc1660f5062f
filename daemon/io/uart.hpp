// A real serial device, opened and configured through libserialport.
#pragma once

#include "io/descriptor.hpp"
#include "io/device.hpp"

struct sp_port;

namespace fbsgw::io {

class Uart final : public Device {
public:
    // `lock` is the device as open_terminal() gave it: libserialport changes settings as it opens, so we ask first.
    Uart(const DeviceSpec& spec, Descriptor lock);
    ~Uart() override;

    [[nodiscard]] int descriptor() const override { return descriptor_; }
    void configure(const Line& line) override;
    void deliver(Bytes bytes, const Sink& sink) override;
    void set_dtr(bool on) override;
    [[nodiscard]] std::optional<bool> carrier() const override;
    [[nodiscard]] std::string remark() const override { return remark_; }

private:
    struct ErrorCounts {
        int framing = 0;
        int parity = 0;
    };

    [[nodiscard]] ErrorCounts error_counts() const;
    link::LineError classify_error();

    Descriptor lock_;
    std::unique_ptr<sp_port, void (*)(sp_port*)> port_;
    int descriptor_ = -1;
    std::string remark_;
    link::LineError last_error_ = link::LineError::framing;
    ErrorCounts counts_;
    unsigned mark_bytes_seen_ = 0; // of FF 00, which a read may split
};

} // namespace fbsgw::io
