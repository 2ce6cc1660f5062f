// A modem as ITU-T V.250 and the Hayes conventions describe it, with the quirks of real ones. It shares no code with
// lib/modem, and like lib/ it is given the time.
#pragma once

#include "base/time.hpp"

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace fbsgw::test {

struct Profile {
    std::map<std::string, unsigned> values{
        {"E", 1},  {"V", 1},  {"Q", 0},  {"X", 4},   {"M", 1},   {"&C", 1},
        {"&D", 2}, {"&K", 3}, {"S0", 0}, {"S2", 43}, {"S7", 50}, {"S12", 50},
    };
};

struct Quirks {
    bool always_echoes = false;
    bool doubles_cr = false;
    bool rings_inside_answers = false;
    bool ignores_s12 = false;    // its guard time is always 1 s
    bool never_gives_up = false; // it ignores S7
    std::string ring = "RING";
    std::string connect = "CONNECT 9600";
    std::set<std::string> unknown_commands{};
    std::deque<std::string> dial_results{}; // in place of the next calls
};

// The SIM of a mobile modem, as 3GPP TS 27.007 describes it.
struct SimCard {
    std::string pin = "4711";
    std::string puk = "87654321";
    unsigned tries_left = 3;
    bool is_locked = true;
    bool is_busy = false;

    unsigned error_style = 0;              // +CMEE
    std::optional<unsigned> fixed_style{}; // whatever +CMEE says
    bool loses_answers = false;            // to a PIN
    bool ends_state_with_ok = true;        // some modems do not
    std::vector<std::string> pins_given{};
};

class Hayes {
public:
    enum class State : std::uint8_t { unpowered, on_hook, calling, answering, online, online_command };

    // The computer's side.
    void receive(std::string_view bytes, Time now);
    void set_dtr(bool on);
    void set_power(bool on);
    [[nodiscard]] bool dcd() const { return setting("&C") == 0 || state_ >= State::online; }

    // The telephone line's side.
    void ring(Time now);
    void connect();
    void end_call(std::string_view result);
    void poll(Time now);

    [[nodiscard]] State state() const { return state_; }
    [[nodiscard]] unsigned setting(const std::string& name) const { return active_.values.at(name); }
    [[nodiscard]] bool will_answer() const { return state_ == State::on_hook && setting("S0") != 0 && is_enabled(); }

    Quirks quirks;
    Profile stored;
    std::optional<SimCard> sim;
    std::string to_computer;
    std::string to_line;

    struct Dialled {
        std::string command; // as in DT123
        Time time;
    };
    std::vector<std::string> commands;
    std::vector<Dialled> dialled;
    std::string stray; // bytes in command mode that were neither a command nor an attempt to escape

private:
    [[nodiscard]] bool is_enabled() const { return dtr_ || setting("&D") == 0; }
    [[nodiscard]] Duration guard_time() const { return quirks.ignores_s12 ? Duration{1s} : setting("S12") * 20ms; }
    void receive_data(char byte, Time now);
    void receive_command(char byte, Time now);
    std::string execute(std::string_view& rest, Time now);
    std::string execute_extended(std::string_view& rest, SimCard& card);
    std::string dial(std::string_view number, Time now);
    void go_off_hook(State state, Time now);
    void say(std::string_view text, bool is_result = true);

    State state_ = State::on_hook;
    Profile active_;
    bool dtr_ = false; // as on three wires
    std::string line_;
    Time last_byte_{};
    unsigned pluses_ = 0;
    unsigned rings_ = 0;
    Time last_ring_{};
    Time off_hook_since_{};
};

} // namespace fbsgw::test
