// fbsctl backup --all, and the restore of its archive. Both print their result, and throw BadInput or io::Problem.
#pragma once

#include "fbsctl/actions.hpp"

#include <filesystem>

namespace fbsgw::ctl {

void back_up_all(const Invocation& invocation);
void restore_all(const Invocation& invocation, std::string_view archive);

// Through a link, and never in place of a device or a folder.
void write_backup_file(const std::string& name, std::string_view bytes, std::filesystem::perms permissions);

} // namespace fbsgw::ctl
