// Limits the saves that clients' writes ask for, to spare the flash.
#pragma once

#include "base/time.hpp"

#include <array>

namespace fbsgw::store {

// The writes of one recipe share a save. The rest of the 2 s that the manual promises is left to the disk.
inline constexpr Duration early_save_delay = 500ms;
inline constexpr std::size_t most_early_saves = 100;

// Admits that many in any hour.
class EarlySaves {
public:
    bool admits(Time now) {
        auto& oldest = free_from_.at(next_);
        if (now < oldest) {
            return false;
        }
        oldest = now + 1h;
        next_ = (next_ + 1) % free_from_.size();
        return true;
    }

private:
    std::array<Time, most_early_saves> free_from_{};
    std::size_t next_ = 0;
};

} // namespace fbsgw::store
