#include "line/echo_filter.hpp"

namespace fbsgw::link {

void EchoFilter::note_sent(Bytes frame, bool has_left) {
    sent_.assign(frame);
    held_back_ = 0;
    may_come_back_ = has_left;
    is_due_ = has_left && is_enabled_;
}

// Noise may come before the echo, and the echo itself in pieces.
bool EchoFilter::remove_from(ReceiveBuffer& received) {
    const auto input = as_text(received.bytes());
    const auto echo = as_text(sent_.bytes());
    if (const auto offset = input.find(echo); offset != std::string_view::npos) {
        received.erase(offset, echo.size());
        held_back_ = 0;
        is_due_ = may_come_back_ = false;
        has_echoed_ = true;
        return true;
    }
    held_back_ = std::min(input.size(), echo.size());
    while (!input.ends_with(echo.substr(0, held_back_))) {
        --held_back_;
    }
    return false;
}

bool EchoFilter::is_own(Bytes frame) {
    const bool own = may_come_back_ && same_bytes(frame, sent_.bytes());
    may_come_back_ = may_come_back_ && !own;
    return own;
}

} // namespace fbsgw::link
