// How the devices take on a setup: at the start, and in place of another while they run.
#include "device/devices.hpp"

namespace fbsgw::device {

void Devices::replace(std::span<const DeviceSetup> setups, Time now) {
    auto old = std::exchange(devices_, {});
    for (const auto& setup : setups) {
        if (const auto found = old.find(setup.name); found != old.end() && is_unchanged(found->second, setup)) {
            auto& kept = devices_.insert(old.extract(found)).position->second;
            if (kept.device.setup().port != setup.port) {
                poller_of(kept).release(kept, now);
                kept.device.renumber(setup.port);
            }
        }
    }
    const bool has_changed = !old.empty() || devices_.size() != setups.size();
    for (const auto& setup : setups) {
        devices_.try_emplace(setup.name, setup, line_name(setup.port), outputs_);
    }
    for (auto& [name, device] : old) {
        retire(device, now);
    }
    assign_to_ports(setups);
    if (has_changed) {
        ++generation_;
        outputs_.feed.clear();
        watch_intos();
        watch_own_tags();
        name_all();
    }
}

std::string Devices::line_name(PortNumber port) const {
    return port == own_memory ? "" : ports_[port - 1].channel().wire.log.name();
}

bool Devices::is_unchanged(const PolledDevice& device, DeviceSetup setup) const {
    const auto line = line_name(std::exchange(setup.port, device.device.setup().port));
    return line == device.line_name && setup == device.device.setup();
}

void Devices::retire(PolledDevice& device, Time now) {
    const auto& setup = device.device.setup();
    if (setup.is_own_memory()) {
        return;
    }
    poller_of(device).release(device, now);
    if (const auto found = devices_.find(setup.name); found != devices_.end()) {
        auto& successor = found->second;
        if (successor.line_name == device.line_name && successor.device.setup().station == setup.station &&
            successor.device.setup().protocol == setup.protocol) {
            successor.writes.adopt(device.writes);
        }
    }
    device.writes.fail_all("a reload has changed the tag or its device");
    poller_of(device).follow_writes(device, now);
    device.device.clear_ok_relays();
}

void Devices::assign_to_ports(std::span<const DeviceSetup> setups) {
    std::map<PortNumber, std::vector<PolledDevice*>> by_port;
    listed_.clear();
    for (const auto& setup : setups) {
        auto& device = devices_.at(setup.name);
        listed_.push_back(&device.device);
        if (!setup.is_own_memory()) {
            by_port[setup.port].push_back(&device);
        }
    }
    for (auto poller = pollers_.begin(); poller != pollers_.end();) {
        if (by_port.contains(poller->first)) {
            ++poller;
        } else {
            ports_[poller->first - 1].detach(poller->second);
            poller = pollers_.erase(poller);
        }
    }
    for (auto& [port, devices] : by_port) {
        const auto [poller, is_new] = pollers_.try_emplace(port, ports_[port - 1]);
        if (is_new) {
            ports_[port - 1].attach(poller->second);
        }
        poller->second.set_devices(std::move(devices));
    }
}

// What they hold now is no change, so a start writes nothing.
void Devices::watch_intos() {
    std::vector<MemoryWatch::Watched> watched;
    for (const auto* const device : listed_) {
        for (const auto& tag : device->tags()) {
            if (const auto range = tag.setup().into_range(); range && tag.setup().writable) {
                watched.push_back({*range, &tag});
            }
        }
    }
    outputs_.writable_intos.watch(std::move(watched));
}

} // namespace fbsgw::device
