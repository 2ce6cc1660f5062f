// Knows our own last frame when it comes back, as it does from an RS-485 adapter that hears itself.
#pragma once

#include "line/receive_buffer.hpp"

#include <utility>

namespace fbsgw::link {

class EchoFilter {
public:
    // The port's `echo` key.
    void set_enabled(bool enabled) { is_enabled_ = enabled; }

    void note_sent(Bytes frame, bool has_left);
    [[nodiscard]] Bytes last_sent() const { return sent_.bytes(); }

    // With the key: the echo is taken out of the input before any protocol sees it.

    [[nodiscard]] bool is_due() const { return is_due_; }
    // True once it has been found.
    bool remove_from(ReceiveBuffer& received);
    // Bytes at the end of the input that may be its start.
    [[nodiscard]] std::size_t held_back() const { return held_back_; }
    void give_up() {
        is_due_ = false;
        held_back_ = 0;
    }
    // Whether the frame just taken is the echo, damaged: this adapter does echo, and has not yet. True once for each.
    bool is_damaged_echo() { return is_due_ && has_echoed_ && std::exchange(may_come_back_, false); }

    // Without the key: a protocol finds the echo among its frames.

    // True once for each frame sent.
    bool is_own(Bytes frame);
    // True the first time, if the key is missing.
    bool note_unexpected_echo() { return !is_enabled_ && !std::exchange(has_been_unexpected_, true); }
    [[nodiscard]] bool needs_key() const { return has_been_unexpected_ && !is_enabled_; }

    // During a call it is the work of a modem in command mode.
    void note_modem_echo() { modem_echoes_ = true; }
    bool take_modem_echo() { return std::exchange(modem_echoes_, false); }

private:
    Buffer sent_;
    std::size_t held_back_ = 0;
    bool is_enabled_ = false;
    bool is_due_ = false;
    bool has_echoed_ = false;
    bool may_come_back_ = false;
    bool has_been_unexpected_ = false;
    bool modem_echoes_ = false;
};

} // namespace fbsgw::link
