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

std::string Hayes::dial(std::string_view number, Time now) {
    dialled.push_back({"D" + std::string{number}, now});
    if (state_ != State::on_hook || !is_enabled()) {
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
