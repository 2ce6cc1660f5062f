// The events of what clients and people do to the memory and to tags: writes and forces.
#pragma once

#include "cpu/events/awaited_writes.hpp"
#include "cpu/events/block_writes.hpp"
#include "cpu/events/tags_in_memory.hpp"
#include "process/forces.hpp"

namespace fbsgw {

class Cpu;

// In an event's words.
struct TagWrite {
    std::string before;
    std::string after;
    bool is_change = false; // otherwise it is an event only if it fails
};

// Before the write is made. Throws BadInput for a value that the tag does not take.
TagWrite describe_write(const device::Devices& devices, const device::Tag& tag, std::string_view text, Time now);

class WriteEvents final : private WriteObserver {
public:
    explicit WriteEvents(Cpu& cpu);
    WriteEvents(const WriteEvents&) = delete;
    WriteEvents& operator=(const WriteEvents&) = delete;
    ~WriteEvents() override { memory_.observe(nullptr); }

    // Makes the write, like Devices::write(). Its event comes with its outcome.
    void write_tag(device::Devices& devices, const device::Tag& tag, std::string_view text, Time now,
                   device::WriteDone done);

    // In the scan that follows each write. Only then is it known on which port a slave has served it.
    void begin_scan() {
        if (!changes_.empty()) {
            report_changes();
        }
    }
    void follow_forces(const std::vector<process::Force>& forces);
    void end_scan();

    // Whether the actor has written or forced it for this scan.
    [[nodiscard]] bool has_touched(Range range) const;
    [[nodiscard]] bool has_touched(std::string_view tag) const { return tag == touched_tag_; }

private:
    struct Change {
        Element element;
        std::uint32_t before = 0;
        std::uint32_t after = 0;
    };

    void on_write(std::span<const Range> ranges, const RegisterFile& before) override;
    void report_changes();
    bool report_as_tag(const device::Tag& tag, const std::string& by);
    [[nodiscard]] std::string words_of(const Change& change) const;
    [[nodiscard]] std::string name_of(const device::Tag& tag) const;

    const Cpu& cpu_;
    EventLog& log_;
    ClientMemory& memory_;
    std::vector<process::Force> forces_;
    std::vector<Change> changes_;
    Range block_; // the first range of the write that has made them
    std::vector<Range> touched_;
    std::string touched_tag_;
    BlockWrites blocks_;
    TagsInMemory tags_;
    AwaitedWrites awaited_;
    RegisterFile before_; // room for a tag's old value
};

} // namespace fbsgw
