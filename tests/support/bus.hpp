// Several CPUs on one simulated RS-485 line, where a frame takes its true time and two at once destroy each other.
#pragma once

#include "support/bench.hpp"

#include <list>

namespace fbsgw::test {

class Bus {
public:
    // Joins this port of every station.
    explicit Bus(PortNumber port) : port_{port} {}

    // Before any time has passed.
    Bench& add(const std::string& yaml, Bench::Scan ladder = {});

    void advance(Duration length);

    // An unplugged station neither hears nor is heard.
    void set_plugged(const Bench& station, bool plugged);

    [[nodiscard]] unsigned collisions() const { return collisions_; }

private:
    struct Station {
        std::unique_ptr<Bench> bench;
        bool plugged = true;
    };

    struct Flight {
        const Station* sender;
        Frame frame;
        Time ends;
    };

    void launch(const Station& sender, const Frame& frame);
    void land(const Flight& flight);

    PortNumber port_;
    Time now_ = bench_epoch;
    std::list<Station> stations_;
    std::list<Flight> flights_;
    unsigned collisions_ = 0;
};

} // namespace fbsgw::test
