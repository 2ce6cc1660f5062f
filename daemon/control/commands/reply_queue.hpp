// Replies that are written a slice at a time, between which the loop does its other work.
#pragma once

#include "control/commands/request.hpp"
#include "io/loop.hpp"

#include <deque>

namespace fbsgw {
class GatewayView;
}

namespace fbsgw::control {

// One reply in the making.
class ReplyDraft {
public:
    ReplyDraft(ReplyWriter writer, GatewayView& gateway) : writer_{std::move(writer)}, gateway_{gateway} {}
    ReplyDraft(const ReplyDraft&) = delete;
    ReplyDraft& operator=(const ReplyDraft&) = delete;

    // Writes for one slice, and gives true at the end. It begins again if the gateway's layout has changed.
    bool advance();
    // The first slice. True if the reply is complete, and short enough to be sent in one piece.
    bool write_at_once();

    [[nodiscard]] bool is_short() const;
    // Its writer has thrown BadInput, and the text says why.
    [[nodiscard]] bool is_refusal() const { return is_refusal_; }
    // The next advance() begins again.
    LongText take_text();

private:
    // While this stays the same, so does every pointer to a port, an instruction, a device or the ladder.
    struct GatewayLayout {
        std::uint64_t reloads;
        std::uint64_t device_generation;
        std::size_t devices; // with those that only wait for their outputs to be safe

        bool operator==(const GatewayLayout&) const = default;
    };

    ReplyWriter writer_;
    GatewayView& gateway_;
    std::optional<GatewayLayout> layout_;
    LongText text_;
    Resumable work_;
    bool is_refusal_ = false;
};

// Finishes one draft after another, so that only one holds much memory. A short one overtakes the others.
class ReplyQueue {
public:
    explicit ReplyQueue(io::Loop& loop) : loop_{loop} {}

    // `then` is called when the draft is complete, unless `reply` is no longer wanted.
    void add(std::shared_ptr<ReplyDraft> draft, std::shared_ptr<Reply> reply, std::function<void()> then);
    // Gives `reply` the complete draft, as one line.
    void give_line(const std::shared_ptr<ReplyDraft>& draft, const std::shared_ptr<Reply>& reply);

private:
    struct QueuedDraft {
        std::shared_ptr<ReplyDraft> draft;
        std::shared_ptr<Reply> reply;
        std::function<void()> then;
        unsigned slices = 0;
    };

    std::deque<QueuedDraft>::iterator choose();
    void ask_for_slice();
    void use_slice();

    io::Loop& loop_;
    std::deque<QueuedDraft> drafts_;
    bool awaits_slice_ = false;
    bool is_turn_of_newcomer_ = false;
};

} // namespace fbsgw::control
