// A slave that takes its time over each reply, on one port of a master.
#pragma once

#include "support/bench.hpp"

#include <deque>

namespace fbsgw::test {

class SlowStation {
public:
    // What it does with a request that comes while it works on another.
    enum class Busy : std::uint8_t { overlaps, queues, ignores };

    // `yaml` is the slave's, which has its line on port 2.
    SlowStation(Bench& master, PortNumber port, const std::string& yaml) : master_{master}, port_{port}, slave_{yaml} {}

    // `look` runs after each step of the master.
    void advance(Duration length, const std::function<void()>& look = {}) {
        for (const auto end = master_.now() + length; master_.now() < end;) {
            take(master_.sent(port_));
            master_.advance_to(
                std::min({end, master_.cpu().deadline(), replies_.empty() ? never : replies_.front().first}));
            take(master_.sent(port_));
            if (!replies_.empty() && replies_.front().first <= master_.now()) {
                master_.receive(port_, replies_.front().second);
                replies_.pop_front();
            }
            if (look) {
                look();
            }
        }
    }

    Duration delay = 30ms;
    Busy busy = Busy::overlaps;
    std::function<bool(const Frame&)> hears = [](const Frame& /*request*/) { return true; };
    std::vector<Frame> requests;

private:
    void take(const Frame& request) {
        if (request.empty() || !hears(requests.emplace_back(request)) || (busy == Busy::ignores && !replies_.empty())) {
            return;
        }
        if (auto reply = slave_.ask(2, request); !reply.empty()) {
            const auto last = replies_.empty() ? master_.now() : replies_.back().first;
            replies_.emplace_back(busy == Busy::queues ? last + delay : std::max(last, master_.now() + delay),
                                  std::move(reply));
        }
    }

    Bench& master_;
    PortNumber port_;
    Bench slave_;
    std::deque<std::pair<Time, Frame>> replies_;
};

} // namespace fbsgw::test
