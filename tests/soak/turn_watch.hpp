// Sees that nobody who wants a port is starved. Each routed client watches its own wait.
#pragma once

#include "support/bench.hpp"

namespace fbsgw::soak {

// The longest back-off, and a pass through the tables with every other station timing out.
inline constexpr Duration longest_return = 13s;

class TurnWatch {
public:
    struct Starved {
        PortNumber port;
        std::string problem;
    };
    std::optional<Starved> look_at(const Cpu& gateway, Time now);

    // Of an instruction, or of a port's devices together.
    [[nodiscard]] Duration longest_wait() const { return longest_wait_; }
    [[nodiscard]] Duration longest_wait_of_device() const { return longest_wait_of_device_; }

private:
    struct Turn {
        std::uint64_t transactions = 0;
        Time at = test::bench_epoch;
        std::uint64_t polls_of_port = 0; // when all the device's reads had become due

        // Returns how long it has waited.
        Duration follow(std::uint64_t count, bool wants_port, Time now);
    };

    std::map<const void*, Turn> last_turns_;
    Duration longest_wait_{};
    Duration longest_wait_of_device_{};
};

} // namespace fbsgw::soak
