// A telephone exchange with two subscribers, each of them a modem.
#pragma once

#include "peers/hayes.hpp"

#include <array>

namespace fbsgw::test {

class Exchange {
public:
    std::array<Hayes, 2> modems;
    std::array<std::string, 2> numbers{"0228080001", "0228082192"};
    bool has_dial_tone = true;
    Duration dial_time = 2s;
    Duration ring_period = 6s;
    Duration handshake_time = 5s;

    // To be called every few milliseconds.
    void poll(Time now);
    void cut_line();

private:
    struct Attempt {
        std::size_t dials_seen = 0;
        Time next_ring = never;
        Time connect_at = never;
        bool has_rung = false;
    };

    void place_call(std::size_t from, Time now);
    void ring(std::size_t from, Time now);
    void carry_data();

    std::array<Attempt, 2> attempts_;
};

} // namespace fbsgw::test
