// All the devices of a CPU: tags by name, writes, and what has changed.
#pragma once

#include "device/computed/table_row.hpp"
#include "device/polling/device_poller.hpp"
#include "device/wiring.hpp"

#include <deque>
#include <map>

namespace fbsgw::device {

class ComputedTags;
class Passes;
struct ComputedPlan;

// A pointer to a device or a tag lasts while generation() stays the same, which is until a reload changes a device.
class Devices final : public process::Source {
public:
    // `now` is the CPU's clock.
    Devices(RegisterFile& memory, std::deque<link::Port>& ports, process::ProcessImage& image, const Time& now);
    ~Devices() override;

    [[nodiscard]] std::span<const Device* const> all() const { return listed_; }
    // And then those that a reload has left over, to send the safe values of outputs that it has removed.
    [[nodiscard]] std::vector<const Device*> with_removed_outputs() const;
    [[nodiscard]] std::uint64_t generation() const { return generation_; }
    // It grows whenever a tag becomes listed.
    [[nodiscard]] std::uint64_t listings() const { return destinations_.listings; }

    // Null if there is none. A tag's name is "boiler.flow".
    [[nodiscard]] const Device* find_device(std::string_view name) const;
    [[nodiscard]] const Tag* find(std::string_view name) const;
    // The same, but throws BadInput, with the nearest name.
    [[nodiscard]] const Tag& at(std::string_view name) const;

    // Why a computed tag is not good.
    [[nodiscard]] std::string problem_of_computed(const Tag& tag) const;

    // By the plan in use and the times measured.
    [[nodiscard]] Load load(PortNumber port) const;

    // What clients and commands read and write through.
    [[nodiscard]] ClientMemory& client_memory() { return client_memory_; }
    [[nodiscard]] Intos& intos() { return destinations_.intos; }

    // The next five are for the program, within a scan.

    // It throws BadInput if the write is refused at once, and then does not call `done`, which may be empty.
    void assign(const Tag& tag, std::string_view text, Time now, WriteDone done);
    // A tag of the gateway's own memory has no value until it is written again.
    void withhold(const Tag& tag) { set_withheld(tag, true); }
    void end_withholding();
    // Of an output, the program's own value. The device's would win over it in a seal-in.
    [[nodiscard]] Reading reading_for_program(const Tag& tag, Time now) const;
    void note_program_write(Range range);

    // The reader must not outlast the CPU.
    [[nodiscard]] std::unique_ptr<ChangeReader> read_changes(ChangeHandlers handlers);

    // The rest is for the CPU.

    void watch_states(std::function<void(const Device&)> notify) { destinations_.changes.on_state = std::move(notify); }

    // An operator's commands. They throw BadInput like assign().
    void write(const Tag& tag, std::string_view text, Time now, WriteDone done);
    void write(Range range, const std::function<void()>& change);

    // For the next replace(). Null if no tag is computed.
    void use(std::shared_ptr<const ComputedPlan> plan) { computed_plan_ = std::move(plan); }
    // Likewise. The alarms must be given their plan again too.
    void use(std::vector<TableRow> rows) { table_rows_ = std::move(rows); }
    [[nodiscard]] std::span<const TableRow> table_rows() const { return table_rows_; }
    // A device that stays the same keeps its schedule and what it has learnt. Readings, terminals and writes go on
    // wherever they still mean the same. The ports have their new options, and those that are to go are still there.
    void replace(std::span<const DeviceSetup> setups, Time now);
    // Before the ports are polled. True if it calls for a scan.
    bool poll(Now& now);

    // The parts of a scan, in this order, with the program before queue_writes().
    void show_ok_relays(Time now) {
        for (auto* const device : with_ok_relay_) {
            device->show_ok_relay(now);
        }
    }
    // True if a computed tag has filled its `into`.
    bool compute(Time now) { return computed_ && update_computed(now); }
    void begin_run();
    void prepare_first_scan(Time now);
    void queue_writes(Time now) {
        if (!destinations_.intos.is_empty()) {
            follow_intos(now);
        }
        if (destinations_.changes.has_readers()) {
            refresh_own_tags();
        }
        with_other_quality_.clear();
    }
    void end_scan(Time now) {
        compute(now);
        if (passes_) {
            follow_passes(now);
        }
    }
    [[nodiscard]] Time next_scan() const { return destinations_.intos.next_scan(); }

    // The tags of the gateway's own memory are unknown meanwhile.
    void set_awaiting_first_scan(bool awaits) {
        if (std::exchange(destinations_.awaits_first_scan, awaits) != awaits) {
            note_quality_of_own_tags();
        }
    }
    [[nodiscard]] bool awaits_first_scan() const { return destinations_.awaits_first_scan; }
    [[nodiscard]] bool has_tried_every_tag() const;

    // Lua may write tags that its text does not name. If it has, this adds them to `uses`, and returns true. The
    // devices must then be wired and replaced.
    bool take_new_uses(LearntUses& uses);

    // After the memory has been restored or filled from the file, neither of which is meant for the settings:
    // `into` and `ok` show the readings again.
    void disregard_changes();
    void show_readings();
    // Before a port gets another device, for which they were not meant.
    void drop_writes(PortNumber port, Time now);
    // Its outputs take their safe values, until the next replace().
    void release_outputs(PortNumber port);

    // At the daemon's end, no further write is accepted. Those for a device that is offline are not waited for.
    void close();
    [[nodiscard]] bool has_writes_to_finish() const;
    // Returns the tags of those that have not left.
    std::vector<std::string> drop_all_writes(Time now);

    void add_terminals(process::Terminals& terminals) override;
    void follow_commit(Time now) override;

private:
    using ByName = std::map<std::string, PolledDevice, std::less<>>;

    // What the program has written in this scan, and is not yet known to write.
    struct NewUses {
        std::vector<Range> writes;
        std::map<std::string, Raw> assigned_tags;
    };

    [[nodiscard]] PolledDevice& device_of(const Tag& tag) { return devices_.find(tag.device().name())->second; }
    [[nodiscard]] DevicePoller& poller_of(const PolledDevice& device) {
        return pollers_.at(device.device.setup().port);
    }
    [[nodiscard]] std::string advice_on(std::string_view name) const;
    void follow_intos(Time now);
    void watch_own_tags();
    void refresh_own_tags();
    void note_quality_of_own_tags();
    void set_withheld(const Tag& tag, bool is_withheld);
    bool update_computed(Time now);
    void follow_passes(Time now);

    // In writing/commands.cpp.
    void write_own(const Tag& tag, ConstWords raw);
    void set_output(const Tag& tag, const Raw& raw);
    void queue_setting(const Tag& tag, Raw raw, Time now, WriteDone done);
    [[nodiscard]] bool is_becoming_output(const Tag& tag) const;

    // In replace.cpp.
    [[nodiscard]] std::string line_name(PortNumber port) const;
    [[nodiscard]] bool is_unchanged(const PolledDevice& device, const DeviceSetup& setup) const;
    void add_device(const DeviceSetup& setup, const ByName& old);
    void retire(PolledDevice& device, Time now);
    void keep_removed_outputs(const PolledDevice& old, std::span<const DeviceSetup> setups,
                              std::list<PolledDevice>& kept);
    void forget_safe_outputs(Time now);
    void assign_to_ports();
    void start_computing();
    void start_passes();

    std::vector<const Device*> listed_;
    Destinations destinations_;
    ClientMemory client_memory_{destinations_.memory};
    MemoryWatch<const Tag> own_tags_;            // only while the changes have a reader
    std::vector<const Tag*> with_other_quality_; // of those, since the last scan
    bool watches_clock_ = false;
    Time next_look_at_clock_{};
    std::deque<link::Port>& ports_;
    process::ProcessImage& image_;

    ByName devices_;
    std::list<PolledDevice> removed_outputs_; // each has only those, until they are safe
    std::vector<PolledDevice*> with_outputs_; // of both kinds
    std::vector<Device*> with_ok_relay_;
    std::map<PortNumber, DevicePoller> pollers_;
    std::uint64_t generation_ = 0;
    NewUses new_uses_;
    bool is_closed_ = false;

    const Time& now_;
    std::shared_ptr<const ComputedPlan> computed_plan_;
    std::vector<TableRow> table_rows_;
    std::unique_ptr<ComputedTags> computed_; // null without any
    std::unique_ptr<Passes> passes_;         // null unless they have a reader
};

} // namespace fbsgw::device
