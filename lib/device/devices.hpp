// All the devices of a CPU: tags by name, writes, and what has changed.
#pragma once

#include "device/device_poller.hpp"

#include <deque>
#include <map>

namespace fbsgw::device {

// A pointer to a device or a tag lasts while generation() stays the same, which is until a reload changes a device.
class Devices {
public:
    Devices(RegisterFile& memory, std::deque<link::Port>& ports) : outputs_{memory}, own_tags_{memory}, ports_{ports} {}

    [[nodiscard]] std::span<const Device* const> all() const { return listed_; }
    [[nodiscard]] std::uint64_t generation() const { return generation_; }

    // Null if there is none. A tag's name is "boiler.flow".
    [[nodiscard]] const Device* find_device(std::string_view name) const;
    [[nodiscard]] const Tag* find(std::string_view name) const;
    // The same, but throws BadInput, with the nearest name.
    [[nodiscard]] const Tag& at(std::string_view name) const;

    // By the plan in use and the times measured.
    [[nodiscard]] Load load(PortNumber port) const;

    // For the program, within a scan; others call Cpu::write_tag(). It throws BadInput if the write is refused at
    // once, and then does not call `done`, which may be empty.
    void write(const Tag& tag, std::string_view text, Time now, WriteDone done);

    // For one reader. `notify` is called from within the CPU at the first change after each take_changes(), and must
    // not call back into it. An empty one ends the feed. At first, and after a reload that changes a device, every
    // tag and device is named.
    void watch(std::function<void()> notify);
    // Replaces what `changes` holds, and reuses its room.
    void take_changes(Changes& changes) { outputs_.feed.take(changes); }

    // The rest is for the CPU.

    // A device that stays the same keeps its readings, its schedule and what it has learnt. Writes go on wherever their
    // tag still means the same. The ports have their new options, and those that are to go are still there.
    void replace(std::span<const DeviceSetup> setups, Time now);
    // Before the ports are polled. True if it calls for a scan.
    bool poll(Now& now);
    // At the end of each scan: writes the tags whose `into` has changed.
    void scan(Time now);
    // After the memory has been restored or filled from the file, neither of which is meant for the devices:
    // `into` and `ok` show the readings again.
    void disregard_changes();
    // Before a port gets another device, for which they were not meant.
    void drop_writes(PortNumber port, Time now);

private:
    [[nodiscard]] PolledDevice& device_of(const Tag& tag) { return devices_.find(tag.device().name())->second; }
    [[nodiscard]] DevicePoller& poller_of(const PolledDevice& device) {
        return pollers_.at(device.device.setup().port);
    }
    [[nodiscard]] std::string advice_on(std::string_view name) const;
    void write_own(const Tag& tag, ConstWords raw);
    void watch_own_tags();
    void name_all();

    [[nodiscard]] std::string line_name(PortNumber port) const;
    [[nodiscard]] bool is_unchanged(const PolledDevice& device, DeviceSetup setup) const;
    void retire(PolledDevice& device, Time now);
    void assign_to_ports(std::span<const DeviceSetup> setups);
    void watch_intos();

    Outputs outputs_;
    MemoryWatch own_tags_; // only while the feed has a reader
    bool watches_clock_ = false;
    Time next_look_at_clock_{};
    std::deque<link::Port>& ports_;
    std::map<std::string, PolledDevice, std::less<>> devices_;
    std::vector<const Device*> listed_;
    std::map<PortNumber, DevicePoller> pollers_;
    std::uint64_t generation_ = 0;
};

} // namespace fbsgw::device
