// Any set of relays and registers. A wider view counts as all that it covers.
#pragma once

#include "memory/element.hpp"

#include <vector>

namespace fbsgw {

class ElementSet {
public:
    void add(Range range) {
        auto& members = members_[static_cast<std::size_t>(range.first.area)];
        members.resize(std::max<std::size_t>(members.size(), range.end()));
        for (auto number = range.first.number; number < range.end(); ++number) {
            members[number] = true;
        }
    }

    [[nodiscard]] bool overlaps(Range range) const {
        const auto& members = members_[static_cast<std::size_t>(range.first.area)];
        for (auto number = range.first.number; number < std::min<std::size_t>(range.end(), members.size()); ++number) {
            if (members[number]) {
                return true;
            }
        }
        return false;
    }

private:
    std::array<std::vector<bool>, static_cast<std::size_t>(Area::f) + 1> members_;
};

} // namespace fbsgw
