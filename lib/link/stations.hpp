// How each station on a port has answered, for the status and the log.
#pragma once

#include "link/result.hpp"
#include "link/wire.hpp"

namespace fbsgw::link {

struct Fault {
    enum class Kind : std::uint8_t {
        none,
        offline,
        silence,
        jammed,
        line_error, // code: a LineError
        garbled,
        wrong_reply,
        exception, // code: the Modbus exception
        error,     // code: the FATEK error digit
    };

    Kind kind = Kind::none;
    std::uint8_t code = 0;

    explicit operator bool() const { return kind != Kind::none; }

    // An exception or an error digit is still an answer.
    [[nodiscard]] bool is_answer() const { return kind == Kind::none || kind >= Kind::exception; }

    [[nodiscard]] Result result() const {
        if (kind == Kind::none) {
            return Result::ok;
        }
        return kind <= Kind::silence ? Result::no_response : Result::bad_response;
    }
};

std::string describe(Fault fault);

// Why a wait on this wire ended without a good reply. `saw_wrong_reply`: a sound frame came that did not fit.
Fault fault_at_timeout(const Wire& wire, bool saw_wrong_reply);

struct Station {
    std::uint64_t successes = 0;
    std::uint64_t timeouts = 0;
    std::uint64_t errors = 0;
    unsigned failures_in_a_row = 0;
    std::optional<Duration> round_trip;
    std::optional<Time> last_success;
    Fault last_fault;
    Time last_fault_at{};

    bool reported_down = false;
    Time next_report{};

    [[nodiscard]] bool was_asked() const { return successes + timeouts + errors != 0; }
};

class Stations {
public:
    explicit Stations(const Wire& wire) : wire_{wire} {}

    // Logs one line when a station fails for good and one when it recovers; the counters hold the rest.
    void record(std::uint8_t number, Fault fault, Duration timeout, Time now);

    [[nodiscard]] const Station& operator[](std::size_t number) const { return stations_[number]; }

private:
    const Wire& wire_;
    std::array<Station, last_station + 1> stations_{};
};

} // namespace fbsgw::link
