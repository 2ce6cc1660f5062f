// `state_dir` and `control_socket` belong to a board and not to a plant, so a restore leaves them as they are.
#pragma once

#include "fbsctl/versions/backup/whole_backup.hpp"
#include "fbsctl/versions/installation.hpp"

namespace fbsgw::ctl {

// Rewrites the lines of the backup's configurations that name other paths. Returns a note for each such key.
std::vector<std::string> keep_board_paths(const Invocation& invocation, const Installation& gateway,
                                          WholeBackup& backup);

} // namespace fbsgw::ctl
