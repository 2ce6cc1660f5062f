// A device as it runs: its tags, and how it has answered.
#pragma once

#include "device/change_feed.hpp"
#include "device/memory_watch.hpp"
#include "device/place.hpp"

namespace fbsgw::device {

struct Health {
    enum class State : std::uint8_t {
        unknown,
        online,  // it answers, if only with refusals
        offline, // three tries in a row have failed, or its port is closed
    };

    State state = State::unknown;
    std::uint64_t reads = 0; // requests that have succeeded
    std::uint64_t failed_reads = 0;
    std::uint64_t writes = 0;
    std::uint64_t failed_writes = 0;
    std::optional<Time> last_answer;
    link::Fault last_fault; // of a read
    Time last_fault_at{};
    std::string last_write_error; // "set_point: ...", until a write succeeds

    std::size_t requests = 0;             // that read every tag once
    std::optional<unsigned> learnt_limit; // registers in one read, if it has refused more
};

constexpr std::string_view name_of(Health::State state) {
    constexpr std::array<std::string_view, 3> names{"unknown", "online", "offline"};
    return names[static_cast<std::size_t>(state)];
}

// Where the readings of all devices go.
struct Outputs {
    explicit Outputs(RegisterFile& cpu_memory) : memory{cpu_memory}, writable_intos{cpu_memory} {}

    RegisterFile& memory;
    MemoryWatch writable_intos;
    ChangeFeed feed;
};

class Device {
public:
    Device(DeviceSetup setup, Outputs& outputs);
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;

    [[nodiscard]] const DeviceSetup& setup() const { return setup_; }
    [[nodiscard]] const std::string& name() const { return setup_.name; }
    // In the order of the setup.
    [[nodiscard]] std::span<const Tag> tags() const { return tags_; }
    // Null if there is none.
    [[nodiscard]] const Tag* find(std::string_view tag_name) const;
    [[nodiscard]] const Health& health() const { return health_; }

    // The rest is for those who poll and write it.

    [[nodiscard]] Health& health() { return health_; }
    // A reload may give its remote another number.
    void renumber(PortNumber port) { setup_.port = port; }

    // For the tags within the place, with their `into` and `ok`.
    void store(const Place& place, ConstWords cells, Time now);
    void fail(const Place& place, link::Fault fault);
    // Those that have not been read since then become stale.
    void outdate(const Place& place, link::Fault fault, Time since);
    // For the tags of just this place.
    void refuse(const Place& place, link::Fault fault);

    void set_online();
    void set_offline(link::Fault fault);
    void clear_ok_relays();

    // While a change of `into` waits to be written, `into` keeps it, whatever the polls bring.
    [[nodiscard]] static unsigned waiting_changes(const Tag& tag) { return tag.waiting_changes_; }
    void begin_change(const Tag& tag) { ++own(tag).waiting_changes_; }
    void end_change(const Tag& tag) { --own(tag).waiting_changes_; }
    // Sets `ok`, and puts a good value into `into`.
    void show(const Tag& tag);

    // For a tag of the gateway's own memory.
    [[nodiscard]] const RegisterFile& memory() const { return outputs_.memory; }
    void refresh(const Tag& tag);

private:
    struct Placed {
        Place place;
        Tag* tag;
    };

    Tag& own(const Tag& tag) { return tags_[static_cast<std::size_t>(&tag - tags_.data())]; }
    void store(Tag& tag, ConstWords cells, Time now);
    void fail(Tag& tag, link::Fault fault);
    void set_quality(Tag& tag, Quality quality, link::Fault fault);
    void set_state(Health::State state);

    DeviceSetup setup_;
    Outputs& outputs_;
    std::vector<std::uint16_t> raw_values_;
    std::vector<Tag> tags_;
    std::vector<Placed> by_place_;
    std::vector<const Tag*> by_name_;
    Health health_;
};

} // namespace fbsgw::device
