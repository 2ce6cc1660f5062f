#include "config/memory_use.hpp"

namespace fbsgw::config {
namespace {

using Use = MemoryUse::Use;

// Rows may share a target, and instructions a table that at most one of them fills. A row may also fetch such a table.
bool clash(Use a, Use b) {
    if (a == Use::value || b == Use::value) {
        return a == Use::table || b == Use::table;
    }
    if (a == Use::exclusive || b == Use::exclusive) {
        return true;
    }
    return (a == Use::table || b == Use::table) && a != Use::open_table && b != Use::open_table;
}

} // namespace

void MemoryUse::claim(Claim claim, Diagnostics& diagnostics) {
    auto& holders = holders_[claim.range.first.area];
    holders.resize(std::max<std::size_t>(holders.size(), claim.range.end()), nobody);
    for (auto number = claim.range.first.number; number < claim.range.end(); ++number) {
        if (holders[number] == nobody) {
            holders[number] = claims_.size();
            continue;
        }
        const auto& other = claims_[holders[number]];
        if (clash(claim.use, other.use)) {
            diagnostics.error(claim.position, "{}, {}, overlaps {}, {} (line {})", to_string(claim.range), claim.owner,
                              to_string(other.range), other.owner, other.position.line);
            break;
        }
    }
    claims_.push_back(std::move(claim));
}

bool MemoryUse::is_claimed(Element element) const {
    const auto area = holders_.find(element.area);
    return area != holders_.end() && element.number < area->second.size() && area->second[element.number] != nobody;
}

} // namespace fbsgw::config
