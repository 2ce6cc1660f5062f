#include "config/layout.hpp"

namespace fbsgw::config {
namespace {

using Use = Layout::Use;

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

void Layout::claim(Claim claim, Findings& findings) {
    for (auto number = claim.range.first.number; number < claim.range.end(); ++number) {
        const auto [holder, is_new] = holders_.try_emplace({claim.range.first.area, number}, claims_.size());
        if (is_new) {
            continue;
        }
        const auto& other = claims_[holder->second];
        if (clash(claim.use, other.use)) {
            findings.error(claim.position, "{}, {}, overlaps {}, {} (line {})", to_string(claim.range), claim.owner,
                           to_string(other.range), other.owner, other.position.line);
            break;
        }
    }
    claims_.push_back(std::move(claim));
}

} // namespace fbsgw::config
