// CLINK MD1: sends one message and, if asked to, receives the reply.
#pragma once

#include "instruction/engine.hpp"
#include "instruction/message.hpp"

namespace fbsgw::link {

class Md1 final : public Engine {
public:
    Md1(Channel& channel, ConstWords table, Words store) : channel_{channel}, table_{table}, reader_{channel, store} {}

    std::optional<Outcome> start() override;
    std::optional<Outcome> poll(Now& now) override;
    void abort(Time now) override;

private:
    enum class Phase : std::uint8_t { idle, sending, sent };

    std::optional<Fault> step(Now& now);
    std::optional<Fault> await_reply(Now& now);

    Channel& channel_;
    MessageTable table_;
    MessageReader reader_;
    Phase phase_ = Phase::idle;
    MessageMode mode_;
    Buffer message_;
    Time began_ = never;
};

} // namespace fbsgw::link
