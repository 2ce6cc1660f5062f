#include "device/memory_watch.hpp"

namespace fbsgw::device {

void MemoryWatch::watch(std::vector<Watched> watched) {
    watched_ = std::move(watched);
    seen_ = watched_.empty() ? nullptr : std::make_unique<RegisterFile>(memory_);
    for (auto& [range, tag] : watched_) {
        if (holds_relays(range.first.area)) {
            range = {{range.first.area, Width::bit, range.first.number}, range.end() - range.first.number};
        }
    }
    std::ranges::sort(watched_, {}, &Watched::range);
    runs_.clear();
    for (std::size_t i = 0; i < watched_.size(); ++i) {
        const auto range = watched_[i].range;
        if (runs_.empty() || !runs_.back().range.first.same_kind(range.first) ||
            range.first.number > runs_.back().range.end()) {
            runs_.push_back({range, i, 0});
        }
        auto& run = runs_.back();
        run.range.count = std::max(run.range.end(), range.end()) - run.range.first.number;
        ++run.count;
    }
}

} // namespace fbsgw::device
