// Makes valid and unique tag names of whatever a map calls its values.
#pragma once

#include "device/setup.hpp"

#include <span>

namespace fbsgw::importer {

struct TagName {
    std::string text;     // empty if nothing usable is left
    bool is_whole = true; // no letter was lost
};

TagName valid_name(std::string_view text);

// The first of several equal names keeps it, and the others get _2, _3 and so on. Letter case makes no difference.
void make_names_unique(std::span<device::TagSetup> tags);

} // namespace fbsgw::importer
