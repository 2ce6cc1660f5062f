// One TLS handshake. The loop waits for the peer, and a helper thread does the work with keys, which takes a small
// board tens of milliseconds.
#pragma once

#include "io/callback_guard.hpp"
#include "io/descriptor.hpp"
#include "io/loop.hpp"
#include "net/tls/session.hpp"

namespace fbsgw::io {

inline constexpr Duration longest_handshake = 10s;

struct TlsSocket {
    Descriptor socket;
    TlsSession session;
};

class TlsHandshake {
public:
    // The loop calls `then` with the socket or else the problem, unless this object has gone by then. `then` may
    // destroy it. Throws Problem.
    using Then = std::function<void(TlsSocket* secured, const std::string& problem)>;
    TlsHandshake(Loop& loop, std::shared_ptr<const TlsContext> context, Descriptor socket, const std::string& host,
                 Then then);

private:
    void take_step();
    void follow(TlsSession::Handshake progress);
    void fail(const std::string& problem);

    Loop& loop_;
    Then then_;                      // empty once it has been called
    std::shared_ptr<TlsSocket> tls_; // the helper thread has a share during a step
    CallbackGuard guard_;
    std::optional<Watch> watch_;
    Timer deadline_;
};

} // namespace fbsgw::io
