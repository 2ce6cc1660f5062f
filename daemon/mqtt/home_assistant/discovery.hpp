// Announces the tags to Home Assistant, and withdraws those that are gone. The broker's retained messages tell what
// was announced, even before a restart. Without them, only this run's announcements are known.
#pragma once

#include "base/rate_limit.hpp"
#include "device/devices.hpp"
#include "mqtt/broker/client.hpp"
#include "mqtt/home_assistant/entity.hpp"

#include <set>

namespace fbsgw::mqtt {

class Discovery {
public:
    // `settings` must outlive this.
    Discovery(const config::Mqtt& settings, const device::Devices& devices) : settings_{settings}, devices_{devices} {}

    // Subscribing again brings the retained configurations again, which is how a reload's leftovers are found.
    void subscribe(MosquittoSession& client) const;

    // Whether the devices differ from those last announced.
    [[nodiscard]] bool is_outdated() const { return generation_ != devices_.generation(); }
    void announce_all();

    [[nodiscard]] bool is_birth(const Message& message) const;
    // Withdraws a configuration that is no longer ours.
    void review(const Message& message);

    // It looks through only a few leftovers in a call. So it may give nothing, and yet have more.
    std::optional<Message> next();
    [[nodiscard]] bool has_leftovers() const { return !leftovers_.empty(); }

    // Home Assistant subscribes to an entity's topics only some time after its configuration has come. So states that
    // are not retained must be repeated.
    [[nodiscard]] Time next_repeat() const;
    void note_repeat() { ++repeats_; }

private:
    const device::Tag* next_listed();
    Message announce(const device::Tag& tag);
    [[nodiscard]] bool is_current(const std::string& topic) const;

    const config::Mqtt& settings_;
    const device::Devices& devices_;
    std::optional<std::uint64_t> generation_;
    std::size_t next_device_ = 0;
    std::size_t next_tag_ = 0;
    std::vector<const device::Tag*> unlisted_; // they have been passed over
    std::vector<const device::Tag*> newly_listed_;
    std::uint64_t listings_ = 0;
    std::set<std::string> leftovers_;
    std::set<std::string> announced_; // only without retained messages, as are the next two
    Time announced_at_ = never;
    std::size_t repeats_ = 0;
    LogRateLimit classes_logged_;
};

} // namespace fbsgw::mqtt
