// Hands a long message to a driver piece by piece, so that an abort can end it though the driver cannot discard.
#pragma once

#include "io/loop.hpp"
#include "memory/line.hpp"

namespace fbsgw {

class PacedOutput {
public:
    // `write` may call discard().
    PacedOutput(io::Loop& loop, std::function<void(Bytes)> write)
        : write_{std::move(write)}, timer_{loop, [this] { top_up(); }} {}

    void send(Bytes message, const Line& line);
    // Hands over all that is left.
    void finish() { hand_over(message_.size()); }
    void discard() { handed_over_ = message_.size(); }

private:
    void top_up();
    void hand_over(std::size_t end);

    std::function<void(Bytes)> write_;
    Buffer message_;
    std::size_t handed_over_ = 0;
    Time began_{};
    Duration character_time_{};
    io::Timer timer_;
};

} // namespace fbsgw
