// The names under which a plant's network knows this machine.
#pragma once

#include <string>
#include <vector>

namespace fbsgw::io {

// Its host name: as it is, alone, in .local and in each search domain. Also its aliases in /etc/hosts. All are in lower
// case. It reads files, but asks no name server.
std::vector<std::string> own_names();

} // namespace fbsgw::io
