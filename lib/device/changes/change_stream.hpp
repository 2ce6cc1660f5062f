// Every change of a tag and of a device's state, in order, for any number of readers.
#pragma once

#include "base/resumable.hpp"
#include "device/health.hpp"
#include "device/tag.hpp"

#include <functional>

namespace fbsgw::device {

// A tag has another value or quality, or its first read has failed.
struct TagChange {
    const Tag* tag;
    Time time;
    Quality quality;
    bool was_tried;
    ConstWords raw; // the value, if it is good
    // It need not differ from the change before: a reader is told the state of every tag at first, and after a reload.
    bool is_snapshot = false;
};

struct DeviceChange {
    const Device* device;
    Time time;
    DeviceHealth::State state;
};

// The changes before it have made a whole picture of the device. See passes.hpp.
struct PassEnd {
    const Device* device;
    Time time;
};

// These are called from within the CPU, and must not call back into it. A change lasts only for its call.
struct ChangeHandlers {
    std::function<void()> on_waiting; // there is something to read(), since the last time
    std::function<void(const TagChange&)> on_tag;
    std::function<void(const DeviceChange&)> on_device{};
    std::function<void(const PassEnd&)> on_pass{};
};

class ChangeStream;

// One reader's queue. The reader empties it when it has the time. No change is dropped or merged: if the queue is full,
// or a reload is about to remove its tags, the handlers get it unasked.
class ChangeReader {
public:
    ChangeReader(ChangeStream& stream, ChangeHandlers handlers);
    ChangeReader(const ChangeReader&) = delete;
    ChangeReader& operator=(const ChangeReader&) = delete;
    ~ChangeReader();

    void read();
    // The queue, but only one step of a snapshot. True if more remains.
    bool read_some();
    // Until then, the reader lacks the state of some tags.
    [[nodiscard]] bool has_whole_snapshot() const { return snapshot_.is_done(); }
    void skip_snapshot() { snapshot_ = {}; }

private:
    friend class ChangeStream;

    void add(TagChange change);
    void add(DeviceChange change);
    void add(PassEnd end);
    void make_room();
    void owe_snapshot();
    void read_queue();
    Resumable read_snapshot() const;

    ChangeStream& stream_;
    ChangeHandlers handlers_;
    std::vector<std::variant<TagChange, DeviceChange, PassEnd>> queue_;
    std::vector<std::uint16_t> values_; // those of the queue, one behind the other
    Resumable snapshot_;
};

class ChangeStream {
public:
    // `now` is the CPU's clock. Both must outlast the stream, and the stream its readers.
    ChangeStream(const std::vector<const Device*>& devices, const Time& now) : devices_{devices}, now_{now} {}

    [[nodiscard]] bool has_readers() const { return !readers_.empty(); }
    [[nodiscard]] bool has_reader_of_passes() const;
    // It grows with each change of the gateway's own tags.
    [[nodiscard]] std::uint64_t own_changes() const { return own_changes_; }

    // With what it is now.
    void add(const Tag& tag) {
        if (has_readers()) {
            add_for_readers(tag);
        }
    }
    void add(const Device& device);
    void end_pass(const Device& device, Time time);

    // Is told of each change of a device's state at once. Unlike a reader, it adds nothing to the cost of a poll.
    std::function<void(const Device&)> on_state;

    // Before devices are replaced, and afterwards if any has changed.
    void hand_over_all();
    void begin_again();

private:
    friend class ChangeReader;

    void add_for_readers(const Tag& tag);

    const std::vector<const Device*>& devices_;
    const Time& now_;
    std::vector<ChangeReader*> readers_;
    std::uint64_t own_changes_ = 0;
};

// What a tag is at present, in the form of a change.
TagChange snapshot_of(const Tag& tag, Time now);

} // namespace fbsgw::device
