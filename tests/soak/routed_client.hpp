// A client on the network that reads one block of a station and writes another, through a route of the gateway.
#pragma once

#include "soak/bad_line.hpp"
#include "soak/write_log.hpp"
#include "support/caller.hpp"

namespace fbsgw::soak {

class RoutedClient {
public:
    // In the station.
    static constexpr Element block_read = R(80);
    static constexpr Element block_written = R(90);

    // What it reads from `source` it stores at `into` in the gateway, where the plant checks it like any other copy.
    RoutedClient(test::Bench& gateway, link::Protocol protocol, const Source& source, Element into, const BadLine& line,
                 Tally& tally);

    [[nodiscard]] const Source& writes() const { return writes_.source(); }
    [[nodiscard]] const BadLine& line() const { return line_; }
    [[nodiscard]] bool is_waiting() const { return asked_at_ != never; }
    [[nodiscard]] std::uint64_t transactions() const { return transactions_; }

    void read();
    void write();
    // Each frame that the gateway sends.
    void look_at_request(Bytes frame);
    // After each step of the gateway.
    void look_at_reply();
    // Empty while each reply was true and in time, and no write has left twice or after its outcome.
    [[nodiscard]] const std::string& problem() const { return problem_.empty() ? writes_.problem() : problem_; }

private:
    void ask(const std::string& fatek, const std::string& modbus);
    void take_reply(const test::Frame& reply);
    void take_values(const Source::Values& values);
    void confirm_write(const Source::Values& values);
    void blame_gateway(std::string_view problem);
    void end_request(std::string_view outcome);

    test::Bench& gateway_;
    link::Protocol protocol_;
    const Source& source_;
    Element into_;
    const BadLine& line_;
    Tally& tally_;
    std::unique_ptr<test::Caller> connection_;
    WriteLog writes_;

    Time asked_at_ = never;
    std::uint32_t version_when_asked_ = 0;
    std::optional<Source::Values> being_written_;
    std::uint64_t transactions_ = 0;
    std::string problem_;
};

} // namespace fbsgw::soak
