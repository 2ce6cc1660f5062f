// What differs between two ladders, by network. Null stands for no ladder.
#pragma once

#include "fbsctl/versions/changes/changes.hpp"
#include "ladder/program.hpp"
#include "memory/element_set.hpp"

namespace fbsgw::ctl {

std::vector<FileChange> ladder_changes(const ladder::Listing* before, const ladder::Listing* after,
                                       const std::filesystem::path& configuration);

// By the networks that are added or removed, or have other instructions.
ElementSet written_by_changed_networks(const ladder::Program* before, const ladder::Program* after);

} // namespace fbsgw::ctl
