// A shared line that does to its frames everything that lines in plants do.
#pragma once

#include "soak/dice.hpp"
#include "support/bench.hpp"
#include "support/forgery.hpp"

#include <deque>
#include <list>
#include <map>

namespace fbsgw::soak {

using Tally = std::map<std::string, std::uint64_t>;

class BadLine {
public:
    // A station's adapter. The first one on a line is its master's.
    struct Tap {
        test::Bench& bench;
        PortNumber port;
        bool echoes = false;
        bool is_plugged = true;
        std::deque<std::pair<Time, test::Frame>> arriving{};
        std::deque<std::pair<Time, std::shared_ptr<const test::Transmission>>> history{}; // what it has heard
        Time busy_until{}; // it drops its replies until then
        Time last_frame_ends{};

        // While it is slow: how long each reply takes, and whether it goes on listening meanwhile.
        Duration delay{};
        bool queues_requests = false;
    };

    // A late reply starts up to 50 ms after `timeout`.
    BadLine(PortNumber port, Duration timeout, Dice& dice, Tally& faults)
        : port_{port}, timeout_{timeout}, dice_{dice}, faults_{faults} {}

    Tap& connect(test::Bench& bench, bool echoes) { return connect(bench, echoes, port_); }
    // For a station that has the line on another port than its master.
    Tap& connect(test::Bench& bench, bool echoes, PortNumber port);
    void transmit(const test::Bench& sender, Bytes frame);

    [[nodiscard]] Time next_event() const { return next_event_; }
    // Returns the station that has received something, if one has.
    test::Bench* take_event();

    [[nodiscard]] PortNumber port() const { return port_; }
    [[nodiscard]] std::list<Tap>& taps() { return taps_; }
    [[nodiscard]] const std::list<Tap>& taps() const { return taps_; }
    // The last few frames, as their senders meant them.
    [[nodiscard]] const std::deque<test::Frame>& sent() const { return sent_; }
    // Whether a station has heard a forgery in its last few frames, or since `time`.
    [[nodiscard]] bool has_forged_frame(Time time) const { return has_heard(test::has_forged_frame, time); }
    [[nodiscard]] bool has_resized_frame(Time time) const { return has_heard(test::has_resized_frame, time); }
    [[nodiscard]] Duration timeout() const { return timeout_; }
    [[nodiscard]] Time last_damage() const { return last_damage_; }

private:
    struct Flight {
        const Tap* sender;
        test::Frame meant;
        test::Frame frame;
        Time starts;
        Time ends;
    };

    [[nodiscard]] bool has_heard(bool (*has_forgery)(std::span<const test::Transmission>), Time time) const;
    void damage(test::Frame& frame, Time now);
    void land(Flight flight);
    void find_next_event();

    PortNumber port_;
    Duration timeout_;
    Dice& dice_;
    Tally& faults_;
    std::list<Tap> taps_;
    std::list<Flight> flights_;
    std::deque<test::Frame> sent_;
    Time next_event_ = never;
    Time last_request_ends_{};
    Time last_damage_{};
};

} // namespace fbsgw::soak
