#include "ports/paced_output.hpp"

#include <utility>

namespace fbsgw {
namespace {

// How far the driver is kept ahead of the wire. The loop can be this late without a gap in the message, and this much
// still leaves after an abort.
constexpr Duration lead = 250ms;
constexpr Duration top_up_period = 5ms;

} // namespace

void PacedOutput::send(Bytes message, const Line& line) {
    message_.assign(message);
    handed_over_ = 0;
    began_ = Time::clock::now();
    character_time_ = line.bit_times(line.character_bits());
    top_up();
}

void PacedOutput::top_up() {
    const auto now = Time::clock::now();
    const auto due = (now - began_ + lead) / character_time_;
    hand_over(std::cmp_less(due, message_.size()) ? static_cast<std::size_t>(due) : message_.size());
    if (handed_over_ < message_.size()) {
        timer_.wake_by(now + std::max(top_up_period, character_time_));
    }
}

void PacedOutput::hand_over(std::size_t end) {
    if (end > handed_over_) {
        write_(message_.bytes().first(end).subspan(std::exchange(handed_over_, end)));
    }
}

} // namespace fbsgw
