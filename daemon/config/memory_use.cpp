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
    if (const auto* const other = this->claim(std::move(claim))) {
        const auto& ours = claims_.back();
        diagnostics.error(ours.position, "{}, {}, overlaps {}, {} (line {})", to_string(ours.range), ours.owner,
                          to_string(other->range), other->owner, other->position.line);
    }
}

const MemoryUse::Claim* MemoryUse::claim(Claim claim) {
    const auto index = claims_.size();
    const auto& ours = claims_.emplace_back(std::move(claim));
    auto& holders = holders_[ours.range.first.area];
    holders.resize(std::max<std::size_t>(holders.size(), ours.range.end()), nobody);
    for (auto number = ours.range.first.number; number < ours.range.end(); ++number) {
        if (holders[number] == nobody) {
            holders[number] = index;
        } else if (const auto& other = claims_[holders[number]]; clash(ours.use, other.use)) {
            return &other;
        }
    }
    return nullptr;
}

bool MemoryUse::is_claimed(Element element) const {
    const auto area = holders_.find(element.area);
    return area != holders_.end() && element.number < area->second.size() && area->second[element.number] != nobody;
}

} // namespace fbsgw::config
