// All the devices of a CPU: tags by name, writes, and what has changed.
#pragma once

#include "device/device.hpp"
#include "device/load.hpp"

#include <functional>

namespace fbsgw::device {

// Gets nothing once the device has taken the value and it has been read back, and otherwise the reason. It is called
// exactly once, from within the CPU, and must not call back into it.
using WriteDone = std::function<void(const std::optional<std::string>& error)>;

// The tags whose quality has changed, or whose value has by the deadband, and the devices whose state has. Each is
// named once, however often it has changed.
struct Changes {
    std::vector<const Tag*> tags;
    std::vector<const Device*> devices;
};

// A pointer to a device or a tag lasts while generation() stays the same, which is until a reload changes a device.
class Devices {
public:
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
    // not call back into it. An empty one ends the feed. After a reload that changes a device, every tag is named.
    void watch(std::function<void()> notify);
    // Replaces what `changes` holds, and reuses its room.
    void take_changes(Changes& changes);

private:
    std::vector<const Device*> listed_;
    std::uint64_t generation_ = 0;
};

} // namespace fbsgw::device
