// The master of M-BUS and MD0: carries out one row of the table each time that it gets the port.
#pragma once

#include "link/engine.hpp"
#include "link/table.hpp"

namespace fbsgw::link {

class Poller final : public Engine {
public:
    Poller(Channel& channel, Protocol protocol, ConstWords table);

    std::optional<Outcome> start() override;
    std::optional<Outcome> poll(Now& now) override;
    [[nodiscard]] Report report() const override { return report_; }
    void abort(Time now) override;

private:
    enum class Phase : std::uint8_t { idle, sending, waiting };

    void prepare_part();
    std::optional<Fault> send(Now& now);
    std::optional<Fault> await_reply(Now& now);
    std::optional<Fault> judge(const Received& received);
    void store_values();
    Outcome end_transaction(Fault fault, Time now);
    Outcome end_row();

    Channel& channel_;
    Protocol protocol_;
    Mode mode_;
    Table table_;

    Phase phase_ = Phase::idle;
    RowCursor cursor_;
    Report report_;

    Row row_;
    Row part_;          // what the request in hand carries of it
    unsigned done_ = 0; // values that earlier parts have carried
    std::array<std::uint16_t, 256> values_{};
    Buffer request_;
    bool saw_wrong_reply_ = false;
};

} // namespace fbsgw::link
