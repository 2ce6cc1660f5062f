// A client of a listener, with what its server does for it: unread bytes are kept, and a connection can be closed.
#pragma once

#include "cpu/network/network_slave.hpp"
#include "support/frames.hpp"

namespace fbsgw::test {

class NetworkClient final : private Client {
public:
    explicit NetworkClient(NetworkSlave& reception) : slave_{reception} {}

    // As one TCP segment. Returns what has come back since the last call.
    Frame send(const Frame& bytes) {
        unread_ = unread_ + bytes;
        for (std::size_t used = 1; used != 0 && !unread_.empty() && !is_closed_; unread_ = unread_.from(used)) {
            const auto outcome = slave_.answer(unread_, *this);
            is_closed_ = !outcome;
            used = outcome.value_or(0);
        }
        return received();
    }

    Frame send_in_pieces(const Frame& bytes, std::size_t size) {
        Frame replies;
        for (std::size_t at = 0; at < bytes.size(); at += size) {
            replies = replies + send(bytes.from(at).first(std::min(size, bytes.size() - at)));
        }
        return replies;
    }

    Frame send_datagram(const Frame& bytes) {
        unread_ = {};
        framing_ = {};
        is_closed_ = false;
        return send(bytes);
    }

    Frame received() { return Frame{std::exchange(output_, {})} + std::exchange(*late_replies_, {}); }
    [[nodiscard]] bool is_closed() const { return is_closed_; }
    [[nodiscard]] std::size_t unread() const { return unread_.size(); }

private:
    struct LateReply final : Reply {
        explicit LateReply(std::shared_ptr<Frame> place) : replies{std::move(place)} {}

        [[nodiscard]] bool is_wanted() const override { return true; }
        void give(Bytes bytes) override { *replies = *replies + Frame{bytes}; }

        std::shared_ptr<Frame> replies;
    };

    std::shared_ptr<Reply> defer() override { return std::make_shared<LateReply>(late_replies_); }

    NetworkSlave& slave_;
    Frame unread_;
    std::shared_ptr<Frame> late_replies_ = std::make_shared<Frame>();
    bool is_closed_ = false;
};

} // namespace fbsgw::test
