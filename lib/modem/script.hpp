// The command sequences that we send.
#pragma once

#include "modem/number.hpp"
#include "modem/pin.hpp"
#include "modem/settings.hpp"

#include <deque>

namespace fbsgw::modem {

enum class Step : std::uint8_t {
    // Ending a call.
    drop_dtr,
    escape,
    abort,
    hang_up,
    // Setting up.
    wake,    // must be answered
    reset,   // may go unanswered, since a stored profile can turn the responses off
    setting, // not every modem knows it
    sim_query,
    pin,   // only if Sim allows it
    ready, // must be answered, and is the last
    // The rest.
    check,
    dial,
    answer,
    stray_escape, // sends nothing: the port's own data has
    resume,
};

struct Command {
    Step step;
    std::string text;
    Duration timeout; // for its response
    Duration pause;   // before it, from the last byte that we sent
    std::optional<Pin> pin{};
};

using Script = std::deque<Command>;

Script operator+(Script first, const Script& second);

// Each brings the modem from any idle state to a known one. For dialling, it is kept from answering, so that a CONNECT
// behind the dial command is sure to be our own call.
Script set_up_to_answer(const Settings& settings, const Options& options);
Script set_up_and_dial(const Settings& settings, const Options& options, const Number& number, bool pulse);

Script escape(const Options& options);
Script end_call(const Options& options);
Script abort_call();

Script answer_now(const Options& options);
Script ask_for_rings();
Script await_stray_escape(const Options& options);
Script resume_call();

} // namespace fbsgw::modem
