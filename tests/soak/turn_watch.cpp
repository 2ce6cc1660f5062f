#include "soak/turn_watch.hpp"

#include "base/text.hpp"

#include <ranges>

namespace fbsgw::soak {
namespace {

// The tags' longest period, and the time for which such a read gives way to quicker ones.
constexpr Duration until_all_reads_are_due = 3500ms;

struct PortDevices {
    std::uint64_t polls = 0;
    std::size_t reads_in_plans = 0;
    bool want_port = false;
};

std::uint64_t polls_of(const device::Device& device) {
    return device.health().reads + device.health().failed_reads;
}

bool has_port(const device::Device* device) {
    return !device->setup().is_own_memory();
}

bool wants_port(const Cpu& gateway, const device::DeviceSetup& device) {
    return !gateway.port(device.port).channel().stations[device.station].back_offs.is_any_on();
}

} // namespace

Duration TurnWatch::Turn::follow(std::uint64_t count, bool wants_port, Time now) {
    at = std::exchange(transactions, count) != count || !wants_port ? now : at;
    return now - at;
}

std::optional<TurnWatch::Starved> TurnWatch::look_at(const Cpu& gateway, Time now) {
    std::optional<Starved> starved;
    const auto look_at_user = [&](std::string_view name, PortNumber port, Duration waited) {
        longest_wait_ = std::max(longest_wait_, waited);
        if (waited > longest_return) {
            starved = {port, fmt::format("{} has had no turn for {}", name, to_string(longest_return))};
        }
    };
    for (const auto& one : gateway.instructions()) {
        look_at_user(one.name(), one.setup().port,
                     last_turns_[&one].follow(one.results().transactions(), one.is_waiting(), now));
    }

    const auto& all = gateway.devices().all();
    auto devices = all | std::views::filter(has_port);
    std::vector<PortDevices> ports(gateway.last_port());
    for (const auto* const device : devices) {
        auto& port = ports.at(device->setup().port - 1);
        port.polls += polls_of(*device);
        port.reads_in_plans += device->health().requests;
        port.want_port = port.want_port || wants_port(gateway, device->setup());
    }
    for (PortNumber number = 1; number <= gateway.last_port(); ++number) {
        const auto& port = ports.at(number - 1);
        look_at_user("the poller", number, last_turns_[&gateway.port(number)].follow(port.polls, port.want_port, now));
    }

    // Behind slow stations a device can wait for longer, but only for one turn of each read of the others.
    for (const auto* const device : devices) {
        const auto& setup = device->setup();
        const auto& port = ports.at(setup.port - 1);
        auto& turn = last_turns_[device];
        const auto waited = turn.follow(polls_of(*device), wants_port(gateway, setup), now);
        longest_wait_of_device_ = std::max(longest_wait_of_device_, waited);
        turn.polls_of_port = waited <= until_all_reads_are_due ? port.polls : turn.polls_of_port;
        if (const auto passed = port.polls - turn.polls_of_port;
            waited > longest_return && passed > port.reads_in_plans - device->health().requests) {
            starved = {setup.port, fmt::format("{} has been passed over {} times", setup.name, passed)};
        }
    }
    return starved;
}

} // namespace fbsgw::soak
