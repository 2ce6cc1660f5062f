// The timing of a master's transaction: when its request may leave, and how long the reply may take.
#pragma once

#include "line/wire.hpp"

namespace fbsgw::link {

// One for each port, so that a pause that one instruction owes the line holds for the next one too.
class TransactionTiming {
public:
    enum class Turn : std::uint8_t { wait, sent, jammed };

    explicit TransactionTiming(Wire& wire) : wire_{wire} {}

    // Sends `frame` once every pause is over and the line has been quiet for `gap`. What came before is dropped.
    Turn send(Bytes frame, const Line& line, Duration gap, Now& now);

    // The time-out runs from our last byte to the reply's first. A reply that has begun may then pause for
    // `longest_pause`.
    [[nodiscard]] bool timed_out(Duration timeout, Duration longest_pause, Now& now) const;

    void pause(Duration length, Time now) { paused_until_ = std::max(paused_until_, now + length); }

    // A reply may still be on its way, and must not be taken for the answer to the next request.
    void pause_after_failure(Time now);
    void pause_after_abort(Duration timeout, Time now);
    // After an answer to a request that was sent again, the first and last time `spread` apart.
    void pause_for_second_reply(Duration spread, Time now);

    // Forgets a request that has not left.
    void cancel() { waiting_since_ = never; }

private:
    Wire& wire_;
    Time paused_until_{};
    Time waiting_since_ = never;
    Time reply_due_until_{};
};

} // namespace fbsgw::link
