// Why a transaction failed, more exactly than its result code can say.
#pragma once

#include "link/result.hpp"
#include "link/wire.hpp"

namespace fbsgw::link {

struct Fault {
    enum class Kind : std::uint8_t {
        none,
        offline,
        no_call,
        silence,
        jammed,
        line_error, // code: a LineError
        garbled,
        wrong_reply,
        exception, // code: the Modbus exception
        error,     // code: the FATEK error digit
        unframed,  // these four are of MD1, MD2 and MD3
        too_long,
        no_reply_given,
        not_master,
        port_kept, // these two are of errands
        busy,
    };

    Kind kind = Kind::none;
    std::uint8_t code = 0;

    explicit operator bool() const { return kind != Kind::none; }

    // An exception or an error digit is still an answer.
    [[nodiscard]] bool is_answer() const {
        return kind == Kind::none || kind == Kind::exception || kind == Kind::error;
    }

    // Nothing that could be the station's own word has come.
    [[nodiscard]] bool is_miss() const {
        return kind == Kind::silence || kind == Kind::garbled || kind == Kind::line_error;
    }
    // The log has heard of these from the device or the modem.
    [[nodiscard]] bool is_outage() const { return kind == Kind::offline || kind == Kind::no_call; }

    [[nodiscard]] Result result() const;
};

std::string describe(Fault fault);

Fault fault_of(Outage outage);
// What, if anything, has kept our last frame or its reply from getting through.
inline Fault fault_of_outage(const Wire& wire) {
    return fault_of(wire.outage());
}

// Why a wait on this wire ended without a good reply. `saw_wrong_reply`: a sound frame came that did not fit.
Fault fault_at_timeout(const Wire& wire, bool saw_wrong_reply);

// Decides when a run of failures is worth a line in the log, and when its end is.
class Trouble {
public:
    [[nodiscard]] unsigned failures() const { return failures_; }
    [[nodiscard]] bool is_lasting() const;

    // Each is true if the log should hear of it.
    bool fail(Time now);
    bool succeed();

private:
    unsigned failures_ = 0;
    bool reported_ = false;
    Time next_report_{};
};

} // namespace fbsgw::link
