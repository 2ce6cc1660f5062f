// The parts of the memory that belong to tags and terminals: what clients may do there, and which writes reach a
// device.
#pragma once

#include "device/memory_watch.hpp"
#include "device/tag.hpp"
#include "memory/client_memory.hpp"

#include <functional>
#include <map>
#include <set>

namespace fbsgw::device {

class Intos final : public MemoryOwner {
public:
    // `now` is the CPU's clock.
    Intos(const RegisterFile& memory, const Time& now) : memory_{memory}, now_{now}, settings_{memory} {}

    // What the memory holds now is no change, so a start or a reload writes nothing.
    void use(std::span<const Device* const> devices);
    [[nodiscard]] bool is_empty() const { return index_.empty(); }
    // The tags, and the values of `io` entries, whose `into` touches the range.
    [[nodiscard]] std::span<const std::pair<Range, const Tag*>> within(Range range) const;

    [[nodiscard]] bool owns_any(Range range) const override { return !within(range).empty(); }
    [[nodiscard]] bool is_lost(Range range) const override;
    std::optional<WriteRefusal> judge_write(std::span<const Range> ranges) override;
    // From now on, a write that a device would not get any more is refused.
    void close() { is_closed_ = true; }

    // The program's first write of a setting in each RUN reaches the device, even if it changes nothing.
    void note_program_write(const Tag& setting);
    void begin_run() { written_by_program_.clear(); }

    // At the end of each scan: visits each setting that is to be written.
    void take_writes(const std::function<void(const Tag&)>& visit);
    // After the memory has been filled from a backup or from the file.
    void forget_writes();
    // While a client has written only some registers of this value: until when the others are awaited.
    [[nodiscard]] Time awaits_rest_until(Element into) const;
    [[nodiscard]] Time next_scan() const {
        auto next = never;
        for (const auto& [element, part] : parts_) {
            next = std::min(next, part.until);
        }
        return next;
    }

    // For a poll, which must not undo a write that is not yet queued, and whose own change is none.
    [[nodiscard]] bool has_unwritten(Range setting) const {
        return settings_.has_changed(setting) || parts_.contains(setting.first);
    }
    void disregard(Range setting) { settings_.disregard(setting); }

private:
    // Of a value in several registers.
    struct Part {
        std::vector<bool> written;
        Time until;
        bool is_refused = false; // the rest was, so this part must not leave alone
    };

    [[nodiscard]] Part part_after(Range into, std::span<const Range> ranges) const;
    std::optional<WriteRefusal> objection_to_write(Range into, const Tag& tag, std::span<const Range> ranges);
    [[nodiscard]] bool is_forced(Range into) const { return into.first.is_bit() && memory_.is_disabled(into.first); }

    const RegisterFile& memory_;
    const Time& now_;
    std::vector<std::pair<Range, const Tag*>> index_; // sorted. No two overlap
    MemoryWatch<const Tag> settings_;
    std::vector<Range> written_; // settings, since the last scan
    std::map<Element, Part> parts_;
    std::set<Element> written_by_program_;
    bool is_closed_ = false;
};

Raw raw_in_into(const RegisterFile& memory, const TagSetup& tag);

} // namespace fbsgw::device
