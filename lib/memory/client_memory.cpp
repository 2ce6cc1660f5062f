#include "memory/client_memory.hpp"

namespace fbsgw {

bool ClientMemory::keep_if_owned(std::span<const Range> ranges) {
    if (std::ranges::none_of(ranges, [this](Range range) { return owner_.owns_any(range); })) {
        return false;
    }
    if (!before_) {
        before_ = std::make_unique<RegisterFile>();
    }
    for (const auto range : ranges) {
        before_->copy_from(memory_, range);
    }
    return true;
}

void ClientMemory::take_back(std::span<const Range> ranges) {
    for (const auto range : ranges) {
        memory_.copy_from(*before_, range);
    }
}

} // namespace fbsgw
