// TLS on one connected socket. Nothing here waits: the owner watches the socket.
#pragma once

#include "base/bytes.hpp"
#include "net/tls/context.hpp"

#include <sys/types.h>

struct ssl_st;

namespace fbsgw::io {

class TlsSession {
public:
    // The socket is non-blocking, and outlives this. A client gives the `host` that the server's certificate must name.
    // Throws Problem.
    TlsSession(std::shared_ptr<const TlsContext> context, int socket, const std::string& host = {});

    // One step, which works with keys and so may take long.
    enum class Handshake : std::uint8_t { done, wants_input, wants_room, failed };
    Handshake shake_hands();

    // After the handshake the owner reads the socket, and gives the bytes to this. read() then returns their content,
    // and 0 when there is no more. It needs another call while has_input().
    void receive(Bytes encrypted);
    std::size_t read(std::span<std::uint8_t> room);
    [[nodiscard]] bool has_input() const;

    // As send(). After EAGAIN, the next call must start with the same bytes.
    ssize_t write(Bytes bytes);
    // As the socket counts them, with the handshake.
    [[nodiscard]] std::uint64_t bytes_sent() const;
    // Tells the peer that nothing more comes, before the socket is closed.
    void shut_down();

    // By the peer's wish, or else with a failure(), which is for the log.
    [[nodiscard]] bool has_ended() const { return has_ended_; }
    [[nodiscard]] const std::string& failure() const { return failure_; }

    // The subject of its certificate. Empty if it has shown none.
    [[nodiscard]] std::string peer_name() const;
    [[nodiscard]] bool is_trusted_by(const TlsContext& renewed) const;

private:
    void end(int error);

    std::shared_ptr<const TlsContext> context_;
    std::shared_ptr<ssl_st> ssl_;
    std::string host_;
    std::vector<Certificate> peer_chain_;
    bool has_ended_ = false;
    std::string failure_;
};

} // namespace fbsgw::io
