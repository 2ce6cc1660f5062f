// The soak's only source of chance, which gives the same run for a seed on every machine.
#pragma once

#include "base/time.hpp"

#include <random>

namespace fbsgw::soak {

class Dice {
public:
    explicit Dice(std::uint32_t seed) : engine_{seed} {}

    std::size_t below(std::size_t bound) { return engine_() % bound; }
    bool one_in(std::size_t times) { return below(times) == 0; }
    std::uint8_t byte() { return static_cast<std::uint8_t>(engine_()); }
    Duration between(Duration least, Duration most) {
        return least + static_cast<int>(below(static_cast<std::size_t>((most - least) / 1us))) * 1us;
    }

private:
    std::mt19937 engine_;
};

} // namespace fbsgw::soak
