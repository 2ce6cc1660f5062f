// One serial line as every protocol sees it: what came in, and when something may go out.
#pragma once

#include "base/frame_bounds.hpp"
#include "base/now.hpp"
#include "line/host.hpp"
#include "line/receive_buffer.hpp"

#include <optional>
#include <utility>

namespace fbsgw::link {

struct WireCounters {
    std::uint64_t frames_sent = 0;
    std::uint64_t frames_received = 0;
    std::uint64_t bad_frames = 0;
    std::uint64_t noise_bytes = 0;
    std::uint64_t line_errors = 0;
};

struct Received {
    Bytes frame;
    bool damaged = false; // the UART reported an error inside it, and no CRC-16 vouches for it
    bool after_noise = false;
};

enum class Medium : std::uint8_t {
    local_line,
    distant_line, // behind a serial device server
    network,      // it has no speed and no framing
};

// What lies between the port and its peers.
enum class CallState : std::uint8_t { no_modem, no_call, connected };

// Why frames get nowhere.
enum class Outage : std::uint8_t { none, closed, no_call };

// What the line has carried since our last frame.
struct LineActivity {
    bool anything = false;
    LineError error = LineError::none;
};

// The end of the input that nobody has taken as a frame.
struct DroppedInput {
    std::string last_bytes;
    Time received_at;
};

class Wire {
public:
    Wire(Host& host, PortNumber port) : host_{host}, port_{port} {}

    void set_echoes(bool echoes) { echoes_ = echoes; }
    void set_medium(Medium medium, std::string name);
    void set_open(bool open);
    // While a device is being opened, which the host limits to a moment, frames wait for it.
    void set_opening(bool opening) { opening_ = opening; }
    void set_call_state(CallState route);
    [[nodiscard]] bool is_open() const { return open_; }
    [[nodiscard]] CallState call_state() const { return route_; }
    [[nodiscard]] Medium medium() const { return medium_; }
    [[nodiscard]] const std::string& name() const { return name_; }

    [[nodiscard]] Outage present_outage() const;
    // At any time since our last frame was due to leave.
    [[nodiscard]] Outage outage() const { return outage_; }

    [[nodiscard]] const Line& line() const { return line_; }
    [[nodiscard]] const WireCounters& counters() const { return counters_; }
    void report(Severity severity, std::string_view text) const;
    void reconnect() {
        if (medium_ == Medium::network) {
            host_.reconnect(port_);
        }
    }

    // Tracing.

    // Whoever works the line says how its bytes are to be read.
    void trace_as(TraceProtocol protocol, Role role) {
        protocol_ = protocol;
        role_ = role;
    }
    [[nodiscard]] bool is_traced() const { return host_.is_tracing; }
    // The time of a remark is that at which the host hears of it.
    void remark(std::string_view words) const { trace(Traffic::Kind::remark, as_bytes(words), never); }

    // False while the change waits for our last frame to leave. With a modem, only the modem's code may change the
    // line.
    bool change_line(const Line& line, Now& now);
    bool use_line(const Line& line, Now& now) {
        return (route_ != CallState::no_modem || medium_ == Medium::network || change_line(line, now)) && !opening_;
    }

    // Receiving.

    void receive(Bytes bytes, LineError error, Time now);
    void give_up_on_echo(Now& now);

    // Bytes have come that the modem's code holds back. The line counts as busy until the time returned.
    Time expect_more(Time now) { return last_received_ = now + longest_pause(); }

    [[nodiscard]] Bytes input() const { return received_.bytes().first(received_.bytes().size() - partial_echo_); }
    [[nodiscard]] Time last_received() const { return last_received_; }
    [[nodiscard]] LineActivity activity() const { return activity_; }

    // How long the rest of a frame may lag behind its start.
    [[nodiscard]] Duration longest_pause() const;

    // Whether there is input, and nothing has followed it for this long.
    [[nodiscard]] bool is_silent_for(Duration silence, Now& now) const {
        return !input().empty() && now.reached(last_received_ + silence);
    }

    // Drops the noise that a framer found, and takes the frame behind it if there is one.
    std::optional<Received> take(FrameBounds bounds);

    // Takes frame after frame until `judge` makes something of one, and returns that.
    template <typename Framer, typename Judge>
    auto take_until(Framer framer, Judge judge) {
        while (true) {
            const auto received = take(framer());
            if (!received) {
                return std::invoke_result_t<Judge, Received>{};
            }
            if (auto verdict = judge(*received)) {
                return verdict;
            }
        }
    }

    void discard_input() { take({input().size(), 0}); }
    // What has been dropped since the last frame and the last call.
    std::optional<DroppedInput> take_dropped() { return std::exchange(dropped_, std::nullopt); }

    // What the protocol made of the frame taken. A good one also proves that our last frame has left.
    void count_good_frame();
    void count_late_frame() { ++counters_.frames_received; }
    void count_bad_frame() { ++counters_.bad_frames; }

    // Whether `frame` is the last one that we sent, come back. True once for each.
    bool is_own(Bytes frame);
    void hint_at_echo();
    // Whether the frame just taken is our last one, come back damaged: this adapter does echo, and has not yet. True
    // once for each.
    bool is_damaged_echo() { return echo_is_due_ && has_echoed_ && std::exchange(may_come_back_, false); }

    // Whether a frame has come back during a call, which is the work of a modem in command mode.
    bool take_echo() { return std::exchange(modem_echoes_, false); }

    // The frame taken was valid but not meant for us, so it says nothing about the station that we asked.
    void dismiss_activity() { activity_.anything = !input().empty(); }

    // Sending.

    // Whether the line has been quiet for `gap`.
    [[nodiscard]] bool is_quiet_for(Duration gap, Now& now) const;
    void send(Bytes frame, Time now);
    void discard_output(Time now);
    [[nodiscard]] Bytes last_sent() const { return sent_.bytes(); }
    [[nodiscard]] bool has_sent_last_frame() const { return has_sent_last_frame_; } // false in an outage
    [[nodiscard]] bool has_heard_echo() const { return hinted_ && !echoes_; }
    [[nodiscard]] Time sent_at() const { return sent_at_; }
    [[nodiscard]] Time sent_until() const { return sent_until_; }
    [[nodiscard]] Duration time_for(std::size_t characters) const;

private:
    void trace(Traffic::Kind kind, Bytes bytes, Time time) const {
        if (host_.is_tracing && !bytes.empty()) {
            host_.trace({port_, kind, protocol_, role_, time}, bytes);
        }
    }
    void drop_noise(std::size_t count);
    void remove_echo();

    Host& host_;
    PortNumber port_;
    std::string name_; // for the log
    Medium medium_ = Medium::local_line;
    TraceProtocol protocol_ = TraceProtocol::fatek;
    Role role_ = Role::slave;
    bool echoes_ = false;
    bool open_ = false;
    bool opening_ = false;
    CallState route_ = CallState::no_modem;
    Outage outage_ = Outage::none;
    bool configured_ = false;
    Line line_;
    WireCounters counters_;

    ReceiveBuffer received_;
    Time last_received_{};
    LineActivity activity_;
    std::optional<DroppedInput> dropped_;

    Buffer sent_;
    Time sent_at_{};
    Time sent_until_{}; // when its last bit leaves, by the line's speed
    bool has_sent_last_frame_ = false;
    bool may_come_back_ = false;
    bool echo_is_due_ = false;
    bool has_echoed_ = false;
    bool hinted_ = false;
    bool modem_echoes_ = false;
    std::size_t partial_echo_ = 0; // bytes at the end of the receive buffer that may be the echo's start
};

} // namespace fbsgw::link
