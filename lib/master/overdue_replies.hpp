// The replies that a port's stations still owe, so that a late one is never taken for the answer to another request.
//
// A station answers in order, and each request once at most. So a reply is put down to the oldest request that it fits,
// and all older ones were lost. That may leave a request on the list that has in fact been answered, but never the
// reverse. A reply is trusted only if every request that it fits is a try of the request in hand.
#pragma once

#include "master/reply_shape.hpp"

#include <vector>

namespace fbsgw::link {

// A reply may come this many time-outs after its request: five late.
inline constexpr int timeouts_until_lost = 6;

// Whose request it is. Two with the same origin ask the same for the same row, and may share a reply.
struct Origin {
    const void* owner = nullptr; // null shares with nobody
    unsigned row = 0;
    std::size_t digest = 0; // of the message

    [[nodiscard]] bool is_same(const Origin& other) const {
        return owner != nullptr && owner == other.owner && row == other.row && digest == other.digest;
    }
};

struct SentRequest {
    Protocol protocol = Protocol::fatek;
    std::uint8_t station = 0;
    ReplyShape reply;
    std::uint16_t longest_reply = 0; // of data, as some devices send more than they were asked for
    Origin origin;
    std::optional<CheckRequest> check; // if it is one
    std::uint16_t transaction_id = 0;
    bool was_alone = false;    // its station owed nothing else when it left
    bool was_answered = false; // but that reply may have been an earlier try's
    Time sent_at{};
    Duration timeout{};
    Time waits_since{}; // a station that works through a queue begins on it after its last reply

    [[nodiscard]] bool fits(ReplyShape shape) const;
};

// How long a station has taken over a reply that came after its time-out.
struct LateReply {
    // Where it fits several requests, or has waited behind other replies, only a bound is known.
    enum class Accuracy : std::uint8_t { exact, at_most, at_least };

    std::uint8_t station = 0;
    Duration delay{};
    Accuracy accuracy = Accuracy::exact;
};

class OverdueReplies {
public:
    [[nodiscard]] bool empty() const { return requests_.empty(); }
    [[nodiscard]] std::span<const SentRequest> requests() const { return requests_; }
    [[nodiscard]] std::size_t owed_by(Protocol protocol, std::uint8_t station) const;

    [[nodiscard]] bool names(std::uint8_t station) const {
        return std::ranges::find(requests_, station, &SentRequest::station) != requests_.end();
    }

    void add(const SentRequest& request) { requests_.push_back(request); }
    // Of the requests whose replies would have begun by `time`.
    void forget_lost(Time time);
    // Where no check request ever settles whose reply it was.
    void forget_answered() {
        std::erase_if(requests_, [](const SentRequest& one) { return one.was_answered; });
    }
    // For a remote device that signs its replies with a unit of its own choosing.
    void treat_stations_as_one() { stations_are_one_ = true; }

    // A station that is this far behind is sent nothing more for now.
    [[nodiscard]] bool is_backlogged(const SentRequest& next) const;
    // What its station must answer first, if the reply to `next` could not be told from one that is overdue.
    [[nodiscard]] std::optional<CheckRequest> check_before(const SentRequest& next) const;
    // Whether all that stands in its way are requests that may have been lost or ignored.
    [[nodiscard]] bool awaits_only_unanswered(const SentRequest& next) const;

    struct Match {
        bool fits_overdue = false;
        bool fits_current = false;
        bool is_trusted = false; // as the answer to the request in hand
        std::optional<LateReply> late;
    };
    // `current` is the request in hand, if it went to this station.
    Match match(Protocol protocol, std::uint8_t station, ReplyShape shape, const SentRequest* current, Time now);
    // Modbus TCP, where the number pairs them.
    Match match(std::uint16_t transaction_id, Time now);

private:
    [[nodiscard]] auto went_to(Protocol protocol, std::uint8_t station) const {
        return [protocol, station, any = stations_are_one_](const SentRequest& one) {
            return (any || one.station == station) && one.protocol == protocol;
        };
    }

    std::vector<SentRequest> requests_; // the oldest first
    bool stations_are_one_ = false;
};

} // namespace fbsgw::link
