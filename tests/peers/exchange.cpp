#include "peers/exchange.hpp"

#include <utility>

namespace fbsgw::test {

using HayesState = Hayes::State;

void Exchange::poll(Time now) {
    carry_data();
    for (std::size_t side = 0; side < modems.size(); ++side) {
        modems[side].poll(now);
        if (modems[side].state() == HayesState::calling) {
            place_call(side, now);
        }
    }
}

void Exchange::carry_data() {
    for (std::size_t side = 0; side < modems.size(); ++side) {
        auto& other = modems[1 - side];
        const auto data = std::exchange(modems[side].to_line, {});
        other.to_computer += other.state() == HayesState::online ? data : "";
    }
    if ((modems[0].state() >= HayesState::online) != (modems[1].state() >= HayesState::online)) {
        cut_line();
    }
}

void Exchange::cut_line() {
    for (auto& modem : modems) {
        if (modem.state() >= HayesState::online) {
            modem.end_call("NO CARRIER");
        }
    }
}

void Exchange::place_call(std::size_t from, Time now) {
    auto& caller = modems[from];
    auto& called = modems[1 - from];
    auto& attempt = attempts_[from];
    if (attempt.dials_seen != caller.dialled.size()) {
        attempt = {caller.dialled.size(), now + dial_time};
    }
    if (attempt.has_rung && called.state() == HayesState::answering) {
        attempt.connect_at = std::min(attempt.connect_at, now + handshake_time);
        if (now >= attempt.connect_at) {
            called.connect();
            caller.connect();
        }
    } else if (now >= attempt.next_ring) {
        attempt.connect_at = never;
        ring(from, now);
    }
}

// V.250 6.2.7: X2 and X4 detect the dial tone, X3 and X4 the busy tone. What a modem does not detect, it waits out.
void Exchange::ring(std::size_t from, Time now) {
    auto& caller = modems[from];
    auto& called = modems[1 - from];
    auto& attempt = attempts_[from];
    auto digits = caller.dialled.back().command;
    std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
    attempt.next_ring = never;
    if (auto& results = caller.quirks.dial_results; !results.empty()) {
        caller.end_call(results.front());
        results.pop_front();
    } else if (!has_dial_tone) {
        if (caller.setting("X") % 2 == 0) {
            caller.end_call("NO DIALTONE");
        }
    } else if (!digits.starts_with(numbers[1 - from])) {
        return;
    } else if (called.state() <= HayesState::on_hook) {
        called.ring(now);
        attempt.has_rung = true;
        attempt.next_ring = now + ring_period;
    } else if (caller.setting("X") >= 3) {
        caller.end_call("BUSY");
    }
}

} // namespace fbsgw::test
