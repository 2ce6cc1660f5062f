#include "line/wire.hpp"

#include <fmt/core.h>

namespace fbsgw::link {
namespace {

// USB adapters hold received bytes back for up to 35 ms, and a UART until its FIFO of 16 is full.
constexpr Duration adapter_latency = 50ms;
constexpr std::size_t fifo_size = 16;
// TCP sends a lost segment again after 200 ms at the soonest.
constexpr Duration network_latency = 300ms;

// For a frame to leave the adapter, beyond its time on the wire.
constexpr Duration drain_margin = 20ms;

constexpr Duration longest_echo_delay = 1s;

// Unread input may be a frame still in progress, so even a protocol with no gap waits this many characters.
constexpr std::size_t pause_after_input = 4;

constexpr std::size_t dropped_bytes_kept = 7;

} // namespace

void Wire::set_medium(Medium medium, std::string name) {
    medium_ = medium;
    name_ = std::move(name);
}

void Wire::report(Severity severity, std::string_view text) const {
    host_.report(severity, fmt::format("{}: {}", name_, text));
    remark(text);
}

Outage Wire::present_outage() const {
    if (!open_) {
        return Outage::closed;
    }
    return route_ == CallState::no_call ? Outage::no_call : Outage::none;
}

void Wire::set_open(bool open) {
    open_ = open;
    if (!open) {
        outage_ = Outage::closed;
        discard_input(); // it must not meet the bytes that come after the gap
    }
}

// The half of a frame that a lost call leaves must not meet the next call's first bytes.
void Wire::set_call_state(CallState route) {
    route_ = route;
    if (route == CallState::no_call) {
        outage_ = present_outage();
        discard_input();
    }
}

bool Wire::change_line(const Line& line, Now& now) {
    if (configured_ && line == line_) {
        return true;
    }
    if (configured_ && !now.reached(sent_until_ + drain_margin)) {
        return false;
    }
    configured_ = true;
    line_ = line;
    host_.configure(port_, line);
    return true;
}

void Wire::receive(Bytes bytes, LineError error, Time now) {
    last_received_ = now;
    if (error != LineError::none) {
        counters_.line_errors += bytes.size();
        activity_.error = error;
    }
    if (bytes.size() > received_.room()) {
        drop_noise(received_.bytes().size());
        bytes = bytes.last(std::min(bytes.size(), ReceiveBuffer::capacity));
        activity_.error = LineError::overrun;
        // So that the rest of a message whose start was dropped cannot pass for a whole one.
        received_.append(bytes.first(1), LineError::overrun);
        bytes = bytes.subspan(1);
    }
    received_.append(bytes, error);
    if (echo_is_due_) {
        remove_echo();
    }
    activity_.anything = activity_.anything || !input().empty();
}

// Noise may come before the echo, and the echo itself in pieces.
void Wire::remove_echo() {
    const auto input = as_text(received_.bytes());
    const auto echo = as_text(sent_.bytes());
    if (const auto offset = input.find(echo); offset != std::string_view::npos) {
        trace(Traffic::Kind::echo, sent_.bytes(), last_received_);
        received_.erase(offset, echo.size());
        partial_echo_ = 0;
        echo_is_due_ = false;
        has_echoed_ = true;
        may_come_back_ = false;
        return;
    }
    partial_echo_ = std::min(input.size(), echo.size());
    while (!input.ends_with(echo.substr(0, partial_echo_))) {
        --partial_echo_;
    }
}

void Wire::give_up_on_echo(Now& now) {
    if (echo_is_due_ &&
        now.reached(partial_echo_ != 0 ? last_received_ + longest_pause() : sent_until_ + longest_echo_delay)) {
        activity_.anything = activity_.anything || partial_echo_ != 0;
        echo_is_due_ = false;
        partial_echo_ = 0;
    }
}

Duration Wire::longest_pause() const {
    return (medium_ == Medium::local_line ? adapter_latency : network_latency) + time_for(fifo_size);
}

void Wire::drop_noise(std::size_t count) {
    if (count == 0) {
        return;
    }
    counters_.noise_bytes += count;
    const auto noise = received_.take(count);
    trace(Traffic::Kind::noise, noise, last_received_);
    auto tail = dropped_ ? std::move(dropped_->last_bytes) : std::string{};
    tail.append(as_text(noise.last(std::min(count, dropped_bytes_kept))));
    tail.erase(0, tail.size() - std::min(tail.size(), dropped_bytes_kept));
    dropped_ = {std::move(tail), last_received_};
}

std::optional<Received> Wire::take(FrameBounds bounds) {
    drop_noise(bounds.noise);
    if (bounds.frame == 0) {
        return std::nullopt;
    }
    // ftdi_sio and pl2303 flag every byte of a USB packet for an error in one, which may lie outside the frame.
    const bool damaged = !has_crc16(protocol_) && received_.is_damaged(bounds.frame);
    dropped_.reset();
    const auto frame = received_.take(bounds.frame);
    trace(damaged ? Traffic::Kind::damaged : Traffic::Kind::received, frame, last_received_);
    return Received{frame, damaged, bounds.noise != 0};
}

void Wire::count_good_frame() {
    ++counters_.frames_received;
    // A virtual line is faster than its nominal speed.
    if (last_received_ >= sent_at_ && input().empty()) {
        sent_until_ = std::min(sent_until_, last_received_);
    }
}

bool Wire::is_own(Bytes frame) {
    const bool own = may_come_back_ && same_bytes(frame, sent_.bytes());
    may_come_back_ = may_come_back_ && !own;
    return own;
}

void Wire::hint_at_echo() {
    if (route_ != CallState::no_modem) {
        modem_echoes_ = true;
    } else if (!echoes_ && !hinted_) {
        hinted_ = true;
        report(Severity::warning,
               "our own frames come back; if the adapter hears itself, set 'echo: true' on this port");
    }
}

bool Wire::is_quiet_for(Duration gap, Now& now) const {
    const auto after_input = input().empty() ? gap : std::max(gap, time_for(pause_after_input));
    return now.reached(std::max(last_received_ + after_input, sent_until_ + gap));
}

void Wire::send(Bytes frame, Time now) {
    received_.erase(input().size(), partial_echo_);
    partial_echo_ = 0;
    activity_ = {};
    sent_.assign(frame);
    outage_ = present_outage();
    const bool leaves = outage_ == Outage::none;
    sent_at_ = leaves ? host_.transmit(port_, frame) : now;
    sent_until_ = std::max(sent_at_, sent_until_) + time_for(frame.size());
    counters_.frames_sent += leaves ? 1 : 0;
    trace(Traffic::Kind::sent, leaves ? frame : Bytes{}, sent_at_);
    has_sent_last_frame_ = may_come_back_ = leaves;
    echo_is_due_ = leaves && echoes_;
}

void Wire::discard_output(Time now) {
    if (now < sent_until_ && has_sent_last_frame_ && host_.discard_output(port_)) {
        sent_until_ = std::min(sent_until_, now + time_for(fifo_size));
        remark("the rest of that frame is discarded");
    }
}

Duration Wire::time_for(std::size_t characters) const {
    if (medium_ == Medium::network) {
        return {};
    }
    return line_.bit_times(static_cast<unsigned>(characters) * line_.character_bits());
}

} // namespace fbsgw::link
