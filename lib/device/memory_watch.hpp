// Notices when parts of the gateway's own memory change, whoever changes them.
#pragma once

#include "device/tag.hpp"

#include <memory>

namespace fbsgw::device {

class MemoryWatch {
public:
    struct Watched {
        Range range;
        const Tag* tag;
    };

    explicit MemoryWatch(const RegisterFile& memory) : memory_{memory} {}

    // Starts from what the memory holds now.
    void watch(std::vector<Watched> watched);

    // These three are for a range that is watched.
    [[nodiscard]] bool has_changed(Range range) const { return !memory_.equals(*seen_, range); }
    void disregard(Range range) { seen_->copy_from(memory_, range); }

    // Just before take_changes(): it counts as changed, whatever it holds.
    void touch(Range range) { seen_->write(range.first, ~memory_.read(range.first)); }

    // Visits each tag whose range has changed since the last call.
    template <typename Visit>
    void take_changes(Visit visit) {
        for (const auto& run : runs_) {
            if (!has_changed(run.range)) {
                continue;
            }
            for (const auto& one : std::span{watched_}.subspan(run.first, run.count)) {
                if (has_changed(one.range)) {
                    visit(*one.tag);
                }
            }
            disregard(run.range);
        }
    }

private:
    // Neighbours, which are compared in one go.
    struct Run {
        Range range;
        std::size_t first;
        std::size_t count;
    };

    const RegisterFile& memory_;
    std::unique_ptr<RegisterFile> seen_; // null if nothing is watched
    std::vector<Watched> watched_;
    std::vector<Run> runs_;
};

} // namespace fbsgw::device
