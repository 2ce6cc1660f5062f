// How long a device's reads keep its line busy.
#pragma once

#include "device/place.hpp"

namespace fbsgw::device {

class LineCost {
public:
    // With the usual turn-round. `settings` are the port's.
    LineCost(const DeviceSetup& device, const link::Settings& settings, bool is_remote);

    bool operator==(const LineCost&) const = default;

    // From the end of a request to the start of its reply.
    [[nodiscard]] Duration turn_round() const { return turn_round_; }
    [[nodiscard]] LineCost with_turn_round(Duration time) const;

    // A whole transaction, with the pause before the next.
    [[nodiscard]] Duration of(std::span<const Place> read) const;
    // The request's and the reply's characters alone.
    [[nodiscard]] Duration of_frames(std::span<const Place> read) const;

    // A mixed read takes the first, and the second for each of its parts.
    [[nodiscard]] Duration of_empty_mixed_read() const;
    [[nodiscard]] Duration of_mixed_part(const Place& part) const;

private:
    [[nodiscard]] unsigned characters_of_run(const Place& run) const;

    link::Protocol protocol_;
    Duration character_;
    Duration pause_;
    Duration turn_round_;
};

} // namespace fbsgw::device
