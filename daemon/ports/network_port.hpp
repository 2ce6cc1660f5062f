// Keeps the connection to a serial device server or a remote device, and makes it again when it ends.
#pragma once

#include "base/rate_limit.hpp"
#include "net/look_up.hpp"
#include "net/tls/handshake.hpp"
#include "ports/port_device.hpp"
#include "telnet/com_port.hpp"

#include <deque>

namespace fbsgw {

// Devices close idle connections, and we renew one that is stuck. Neither is a fault, so the port stays online
// through the first attempt to connect, and a frame waits for that.
class NetworkPort final : public PortDevice {
public:
    NetworkPort(io::Loop& loop, CpuRunner& runner, PortNumber number, const io::Endpoint& endpoint,
                const io::OptionalTls& tls);
    ~NetworkPort() override;

    void transmit(Bytes frame) override;
    bool discard_output() override;
    void reconnect() override;
    void withdraw_frame(Duration grace) override;
    void renew(const io::OptionalTls& tls) override;

    // These need RFC 2217.
    void configure(const Line& line) override;
    void set_dtr(bool on) override;
    [[nodiscard]] std::optional<bool> carrier() const override;

private:
    // The far end's TCP must have acknowledged that many bytes of the connection by then.
    struct Deadline {
        std::uint64_t bytes;
        Time time;
    };

    void wake() override;
    void close() override;
    void find_addresses();
    void connect();
    void finish_connecting();
    void begin_handshake();
    void begin_reading();
    void decrypt(Bytes bytes);
    void receive(Bytes bytes);
    void follow_server(bool was_negotiating);
    void begin_sending();
    void stop_reading();
    void end_reading(int error);
    bool delay_requests();
    void settle();
    void send_held();
    void send_telnet();
    ssize_t send_plain(Bytes bytes);
    void set_deadline();
    void check_deadlines();
    void tell_server(const std::function<void(telnet::ComPort&)>& request);
    [[nodiscard]] bool is_negotiating() const;
    [[nodiscard]] std::uint64_t bytes_sent() const { return tls_ ? tls_->bytes_sent() : plain_bytes_sent_; }

    io::Endpoint endpoint_;
    std::optional<telnet::ComPort> com_port_; // with RFC 2217
    LogRateLimit remarks_logged_;
    std::vector<io::SocketAddress> addresses_;
    std::size_t failures_ = 0; // each moves on to the next address
    Time began_{};             // the attempt, or the connection
    Buffer held_;              // the last frame, until a byte has answered it
    Time held_until_{};
    Time held_deadline_ = never; // for its arrival
    std::deque<Deadline> deadlines_;
    std::uint64_t plain_bytes_sent_ = 0;
    bool is_held_back_ = false; // it waits for an RFC 2217 server to take data
    bool has_connected_ = false;
    bool has_sent_ = false;
    bool has_answered_ = false;
    bool was_closed_at_once_ = false; // the last connection was closed at once

    std::optional<io::LookUp> look_up_;
    io::Descriptor socket_;
    std::optional<io::Watch> connecting_;
    std::optional<io::TlsHandshake> handshake_; // which has the socket meanwhile
    std::shared_ptr<io::TlsSession> tls_;
    std::optional<io::Reader> reader_;
    io::Timer deadline_timer_{loop_, [this] { check_deadlines(); }};
};

} // namespace fbsgw
