// Why there is no connection to the broker.
#pragma once

#include <array>
#include <string>

namespace fbsgw::mqtt {

struct BrokerFailure {
    // clang-format off
    enum class Cause : std::uint8_t {
        look_up, refused, unreachable, no_answer, not_authorized, wrong_name, clock, tls, client_id, protocol, lost,
        rejected};
    static constexpr std::array<std::string_view, 12> cause_names{
        "look-up", "refused", "unreachable", "no-answer", "not-authorized", "wrong-name", "clock", "tls", "client-id",
        "protocol", "lost", "rejected"};
    // clang-format on

    Cause cause = Cause::lost;
    std::string text; // with the cure

    [[nodiscard]] std::string_view cause_name() const { return cause_names[static_cast<std::size_t>(cause)]; }
};

} // namespace fbsgw::mqtt
