// CLINK MD2: receives messages for as long as it holds the port and, if asked to, replies to each.
#pragma once

#include "instruction/engine.hpp"
#include "instruction/message.hpp"

namespace fbsgw::link {

class Md2 final : public Engine {
public:
    Md2(Channel& channel, ConstWords table, Words store) : channel_{channel}, table_{table}, reader_{channel, store} {}

    std::optional<Outcome> start() override;
    std::optional<Outcome> poll(Now& now) override;

private:
    enum class Phase : std::uint8_t { listening, awaiting_reply, replying };

    std::optional<Fault> listen(Now& now);
    std::optional<Fault> reply(Now& now);

    Channel& channel_;
    MessageTable table_;
    MessageReader reader_;
    Phase phase_ = Phase::listening;
    MessageMode mode_;
    Fault received_;
    Time received_at_{};
};

} // namespace fbsgw::link
