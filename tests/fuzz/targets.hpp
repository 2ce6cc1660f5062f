// The fuzz targets, and how they read their input as a series of choices.
#pragma once

#include "support/bench.hpp"

#include <cstdio>
#include <cstdlib>

namespace fbsgw::fuzz {

// Gives zeros once it has run out.
class Input {
public:
    explicit Input(Bytes bytes) : rest_{bytes} {}

    [[nodiscard]] bool empty() const { return rest_.empty(); }
    [[nodiscard]] std::string_view text() const { return as_text(rest_); }

    Bytes take(std::size_t count) {
        const auto taken = rest_.first(std::min(count, rest_.size()));
        rest_ = rest_.subspan(taken.size());
        return taken;
    }
    unsigned byte() { return empty() ? 0 : take(1)[0]; }
    unsigned word() {
        const auto high = byte();
        return make_word(high, byte());
    }
    // From microseconds to most of a second.
    Duration pause() {
        const auto steps = byte();
        return steps * steps * 10us;
    }

private:
    Bytes rest_;
};

inline void require(bool holds, const char* promise) {
    if (!holds) {
        std::fprintf(stderr, "broken promise: %s\n", promise);
        std::abort();
    }
}

// In expression.cpp.
void expression(Input input);

// In lines.cpp.
void rtu(Input input);
void ascii(Input input);
void fatek(Input input);
void high_speed(Input input);
void free_protocol(Input input);
void modem(Input input);
void registers(Input input);

// In ladder.cpp.
void ladder_files(Input input);
void ladder_scans(Input input);
void ladder_steps(Input input);
void ascii_file(Input input);

// In listeners.cpp.
void rtu_over_tcp(Input input);
void modbus_udp(Input input);
void browser(Input input);

// In mqtt.cpp.
void mqtt_texts(Input input);

// In program_tests.cpp.
void program_tests(Input input);

// In recorder.cpp.
void recorded(Input input);

// In register_maps.cpp.
void register_map(Input input);

// In stored_files.cpp.
void run_state(Input input);
void alarm_states(Input input);
void last_good_files(Input input);
void version(Input input);
void backup(Input input);
void changes(Input input);
void named_uses(Input input);

// In telnet.cpp.
void rfc2217(Input input);

// In texts.cpp.
void tcp(Input input);
void http(Input input);
void passwords(Input input);
void trace_words(Input input);
void contact(Input input);
void configuration(Input input);
void stored_memory(Input input);
void control(Input input);

} // namespace fbsgw::fuzz
