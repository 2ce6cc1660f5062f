#include "peers/hayes.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

namespace fbsgw::test {
namespace {

std::string take_digits(std::string_view& rest) {
    std::string digits{rest.substr(0, rest.find_first_not_of("0123456789"))};
    rest.remove_prefix(digits.size());
    return digits;
}

unsigned take_value(std::string_view& rest) {
    return static_cast<unsigned>(std::stoul("0" + take_digits(rest)));
}

// 27.007 9.1 and 9.2.1.
std::string cme_error(const SimCard& card, unsigned number) {
    const std::map<unsigned, std::string> words{
        {3, "operation not allowed"}, {11, "SIM PIN required"}, {12, "SIM PUK required"}, {14, "SIM busy"},
        {16, "incorrect password"},
    };
    const auto style = card.fixed_style.value_or(card.error_style);
    return style == 0 ? "ERROR" : "+CME ERROR: " + (style == 1 ? std::to_string(number) : words.at(number));
}

std::string verify(SimCard& card, const std::string& pin) {
    if (card.tries_left == 0 && pin.starts_with(card.puk + ',')) {
        card.pin = pin.substr(card.puk.size() + 1);
    } else if (card.tries_left == 0 || pin != card.pin) {
        card.tries_left -= std::min(card.tries_left, 1U);
        return cme_error(card, card.tries_left == 0 ? 12 : 16);
    }
    card.tries_left = 3;
    card.is_locked = false;
    return "OK";
}

} // namespace

void Hayes::receive(std::string_view bytes, Time now) {
    for (const char byte : bytes) {
        poll(now);
        if (state_ == State::online) {
            receive_data(byte, now);
        } else if (state_ == State::calling || state_ == State::answering) {
            // 5.6.1: any character aborts, except in the first 125 ms.
            if (now - off_hook_since_ > 125ms) {
                end_call("NO CARRIER");
            }
        } else if (state_ != State::unpowered) {
            receive_command(byte, now);
        }
    }
}

void Hayes::receive_data(char byte, Time now) {
    const bool after_silence = now - std::exchange(last_byte_, now) >= guard_time();
    const bool is_escape = static_cast<unsigned>(byte) == setting("S2");
    if (is_escape && after_silence) {
        pluses_ = 1;
    } else {
        pluses_ = is_escape && pluses_ != 0 ? pluses_ + 1 : 0;
    }
    to_line += byte;
}

void Hayes::receive_command(char byte, Time now) {
    if (setting("E") == 1 || quirks.always_echoes) {
        to_computer += byte;
    }
    if (byte != '\r') {
        line_ += static_cast<char>(std::toupper(static_cast<unsigned char>(byte)));
        while (!line_.empty() && !line_.starts_with("AT") && line_ != "A") {
            stray += line_[0] == '+' ? "" : line_.substr(0, 1);
            line_.erase(0, 1);
        }
        return;
    }
    const auto line = std::exchange(line_, {});
    if (!line.starts_with("AT")) {
        return;
    }
    commands.push_back(line);
    if (quirks.rings_inside_answers) {
        say(quirks.ring);
    }
    // 5.6: commands run from left to right, and an error drops the rest.
    std::string result = "OK";
    for (auto rest = std::string_view{line}.substr(2); !rest.empty() && result == "OK";) {
        result = execute(rest, now);
    }
    if (!result.empty()) {
        say(result);
    }
}

// Gives the result code, which is empty if it comes later.
std::string Hayes::execute(std::string_view& rest, Time now) {
    if (sim && rest[0] == '+') {
        return execute_extended(rest, *sim);
    }
    std::string name{rest.substr(0, rest[0] == '&' ? 2 : 1)};
    rest.remove_prefix(name.size());
    if (name == "D") {
        return dial(std::exchange(rest, {}), now);
    }
    name += name == "S" ? take_digits(rest) : "";
    const bool is_query = rest.starts_with('?');
    rest.remove_prefix(is_query || rest.starts_with('=') ? 1 : 0);
    const auto value = take_value(rest);
    if (quirks.unknown_commands.contains(name)) {
        return "ERROR";
    }
    if (active_.values.contains(name) && is_query) {
        say(std::to_string(1000 + setting(name)).substr(1), false); // 5.3.2: exactly three digits
    } else if (active_.values.contains(name)) {
        active_.values[name] = value;
    } else if (name == "H" || name == "Z") {
        state_ = State::on_hook;
        active_ = name == "Z" ? stored : active_;
    } else if (name == "&F") {
        active_ = {};
    } else if (name == "A" && state_ == State::on_hook && is_enabled()) {
        go_off_hook(State::answering, now);
        return "";
    } else if (name == "O" && state_ == State::online_command) {
        connect();
        return "";
    } else {
        return "ERROR";
    }
    return "OK";
}

std::string Hayes::execute_extended(std::string_view& rest, SimCard& card) {
    std::string command{rest.substr(0, rest.find(';'))};
    rest.remove_prefix(std::min(command.size() + 1, rest.size()));
    std::erase_if(command, [](char c) { return c == ' ' || c == '"'; });
    if (command.starts_with("+CMEE=")) {
        card.error_style = static_cast<unsigned>(std::stoul(command.substr(6)));
        return "OK";
    }
    if (card.is_busy) {
        return cme_error(card, 14);
    }
    if (command == "+CPIN?") {
        const std::string wanted = card.tries_left == 0 ? "SIM PUK" : "SIM PIN";
        say("+CPIN: " + (card.is_locked ? wanted : "READY"), false);
        say("+CREG: 0", false);
        return card.ends_state_with_ok ? "OK" : "";
    }
    const bool unlocks = command.starts_with("+CPIN=");
    if (!unlocks && !command.starts_with("+CLCK=SC,1,")) {
        return "ERROR";
    }
    const auto& pin = card.pins_given.emplace_back(command.substr(unlocks ? 6 : 11));
    if (unlocks != card.is_locked) {
        return cme_error(card, unlocks ? 3 : 11);
    }
    const auto result = verify(card, pin);
    return card.loses_answers ? "" : result;
}

std::string Hayes::dial(std::string_view number, Time now) {
    dialled.push_back({"D" + std::string{number}, now});
    if (state_ != State::on_hook || !is_enabled() || (sim && sim->is_locked)) {
        return "ERROR";
    }
    go_off_hook(State::calling, now);
    return "";
}

void Hayes::go_off_hook(State state, Time now) {
    state_ = state;
    off_hook_since_ = now;
    rings_ = 0;
}

void Hayes::say(std::string_view text, bool is_result) {
    if (is_result && setting("Q") == 1) {
        return;
    }
    if (is_result && setting("V") == 0) {
        to_computer += text == "OK" ? "0\r" : "4\r"; // enough of 5.7.1's numbers to show who relies on words
        return;
    }
    const std::string end = quirks.doubles_cr ? "\r\r\n" : "\r\n";
    to_computer.append(end).append(text).append(end);
}

void Hayes::set_dtr(bool on) {
    if (std::exchange(dtr_, on) && !on && setting("&D") == 2) {
        end_call("OK"); // 6.2.9
    }
}

void Hayes::set_power(bool on) {
    state_ = on ? State::on_hook : State::unpowered;
    active_ = stored;
    line_.clear();
    if (sim) {
        sim->is_locked = true;
    }
    rings_ = 0;
}

void Hayes::ring(Time now) {
    if (state_ != State::on_hook) {
        return;
    }
    rings_ = now - std::exchange(last_ring_, now) > 8s ? 1 : rings_ + 1;
    say(quirks.ring);
    if (will_answer() && rings_ >= setting("S0")) {
        go_off_hook(State::answering, now);
    }
}

void Hayes::connect() {
    state_ = State::online;
    pluses_ = 0;
    say(quirks.connect);
}

void Hayes::end_call(std::string_view result) {
    if (state_ > State::on_hook) {
        state_ = State::on_hook;
        say(result);
    }
}

void Hayes::poll(Time now) {
    if (state_ == State::online && pluses_ == 3 && now - last_byte_ >= guard_time()) {
        state_ = State::online_command;
        say("OK");
    }
    const bool is_trying = state_ == State::calling || state_ == State::answering;
    if (is_trying && !quirks.never_gives_up && now - off_hook_since_ >= setting("S7") * 1s) {
        end_call("NO CARRIER");
    }
}

} // namespace fbsgw::test
