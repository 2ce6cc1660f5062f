#include "net/tls/handshake.hpp"

#include "base/text.hpp"
#include "io/worker.hpp"

namespace fbsgw::io {

TlsHandshake::TlsHandshake(Loop& loop, std::shared_ptr<const TlsContext> context, Descriptor socket,
                           const std::string& host, Then then)
    : loop_{loop}, then_{std::move(then)},
      deadline_{loop, [this] { fail("it has not finished within " + fbsgw::to_string(longest_handshake)); }} {
    TlsSession session{std::move(context), socket.get(), host};
    tls_ = std::make_shared<TlsSocket>(TlsSocket{std::move(socket), std::move(session)});
    deadline_.wake_by(Time::clock::now() + longest_handshake);
    take_step();
}

// A step that waits in the queue is dropped with its handshake, so the queue is no longer than the list of those.
void TlsHandshake::take_step() {
    const auto then = guard_.wrap([this](TlsSession::Handshake progress) { follow(progress); });
    const auto step = [weak_tls = std::weak_ptr{tls_}, then] {
        const auto tls = weak_tls.lock();
        const auto progress = tls ? tls->session.shake_hands() : TlsSession::Handshake::failed;
        return [then, progress] { then(progress); };
    };
    try {
        loop_.handshake_worker().run(step);
    } catch (const std::system_error& failure) {
        throw Problem{"no thread can be started for TLS: {}", failure.what()};
    }
}

void TlsHandshake::follow(TlsSession::Handshake progress) {
    using enum TlsSession::Handshake;
    watch_.reset();
    if (!then_) {
        return;
    }
    if (progress == done) {
        const auto secured = std::move(tls_);
        std::exchange(then_, {})(secured.get(), {});
    } else if (progress == failed) {
        fail(tls_->session.failure());
    } else {
        try {
            const auto until = progress == wants_input ? Watch::Until::readable : Watch::Until::writable;
            watch_.emplace(loop_, tls_->socket.get(), until, [this] { take_step(); }).arm();
        } catch (const Problem& problem) {
            fail(problem.what());
        }
    }
}

void TlsHandshake::fail(const std::string& problem) {
    if (then_) {
        std::exchange(then_, {})(nullptr, std::string{problem}); // which may outlive its session
    }
}

} // namespace fbsgw::io
