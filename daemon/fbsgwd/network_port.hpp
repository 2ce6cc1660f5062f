// Keeps the connection to a serial device server or a remote device, and makes it again when it ends.
#pragma once

#include "fbsgwd/port_device.hpp"
#include "io/look_up.hpp"

namespace fbsgw {

// Devices close idle connections, and we renew one that is stuck. Neither is a fault, so the port stays online
// through the first attempt to connect, and a frame waits for that.
class NetworkPort final : public PortDevice {
public:
    NetworkPort(io::Loop& loop, Runner& runner, PortNumber number, const io::Endpoint& endpoint);

    void transmit(Bytes frame) override;
    void reconnect() override;

private:
    void wake() override;
    void close() override;
    void find_addresses();
    void connect();
    void begin_reading();
    void end_reading(int error);
    bool delay_requests();
    void settle();
    void send_held();

    io::Endpoint endpoint_;
    std::vector<io::SocketAddress> addresses_;
    std::size_t failures_ = 0; // each moves on to the next address
    Time began_{};             // the attempt, or the connection
    Buffer held_;              // the last frame, until a byte has answered it
    Time held_until_{};
    bool has_connected_ = false;
    bool has_sent_ = false;
    bool has_conversed_ = false;
    bool is_on_trial_ = false; // the last connection was closed at once

    std::optional<io::LookUp> look_up_;
    io::Descriptor socket_;
    std::optional<io::Watch> connecting_;
    std::optional<io::Reader> reader_;
};

} // namespace fbsgw
