// The newcomers of a TLS server, until their handshakes have succeeded. They take no client's place before that.
#pragma once

#include "base/rate_limit.hpp"
#include "net/ip_range.hpp"
#include "net/server.hpp"
#include "net/tls/handshake.hpp"

#include <list>
#include <map>

namespace fbsgw::io {

inline constexpr std::size_t most_handshakes = 128;

class TlsAcceptor {
public:
    using OnSuccess = std::function<void(TlsSocket& secured, const Ip& ip)>;
    // `options` must outlive this, and may change.
    TlsAcceptor(Loop& loop, const ServerOptions& options, OnSuccess on_success);

    // The socket is non-blocking.
    void add(Descriptor socket, const Ip& ip);
    // Closes the oldest of the address that has most, so that a flood displaces its own. False if there is none.
    bool close_one();

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] const TlsRefusals& refusals() const { return refusals_; }

private:
    // It is silent at first, then waits for its turn, and then has a handshake.
    struct Newcomer {
        Ip ip;
        Time deadline;
        Descriptor socket;
        std::optional<Watch> silence{};
        std::optional<TlsHandshake> handshake{};

        [[nodiscard]] bool is_waiting() const { return !silence && !handshake; }
    };

    void look_at_first_byte(Newcomer& newcomer);
    void take_turns();
    void close_overdue(Time now);
    [[nodiscard]] Newcomer* next_in_turn();
    void begin_handshake(Newcomer& newcomer);
    void refuse(const Newcomer& newcomer, std::string_view cause);
    void remove(const Newcomer& newcomer);

    Loop& loop_;
    const ServerOptions& options_;
    OnSuccess on_success_;
    std::map<Ip, std::list<Newcomer>> newcomers_; // the oldest first, and no list is empty
    std::size_t size_ = 0;
    RateLimit handshakes_begun_{64, 20ms}; // a burst of as many as a listener usually takes
    TlsRefusals refusals_;
    Timer timer_{loop_, [this] { take_turns(); }};
};

} // namespace fbsgw::io
