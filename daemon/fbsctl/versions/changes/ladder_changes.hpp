// What differs between two ladders, by network. Null stands for no ladder.
#pragma once

#include "fbsctl/versions/changes/changes.hpp"
#include "ladder/program.hpp"

namespace fbsgw::ctl {

std::vector<FileChange> ladder_changes(const ladder::Listing* before, const ladder::Listing* after,
                                       const std::filesystem::path& configuration);

// The places of those that are added, removed or moved, or have other instructions. They are in order.
struct ChangedNetworks {
    std::vector<std::size_t> before;
    std::vector<std::size_t> after;
};

ChangedNetworks changed_networks(const ladder::Program* before, const ladder::Program* after);

} // namespace fbsgw::ctl
