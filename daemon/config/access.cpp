// The keys `access` and `writable`, which ports and listeners share.
#include "config/sections.hpp"

namespace fbsgw::config {

Access read_access(const Fields& fields, Access::Level usual) {
    const auto level = fields.get("access", choice<Access::Level>(Access::level_names));
    const auto* const ranges = fields.find("writable");
    if (level == Access::Level::read_only) {
        fields.forbid("writable", "'access: read-only' allows no write at all");
    }
    if (ranges == nullptr) {
        return {level.value_or(usual), {}};
    }
    // Whoever narrows the writes does not mean to leave STOP open.
    Access access{level.value_or(Access::Level::read_write), std::vector<Range>{}};
    for (const auto& item : short_list(*ranges, fields.diagnostics(), "'writable'")) {
        if (const auto range = convert(item, fields.diagnostics(), parse_range)) {
            access.writable->push_back(*range);
        }
    }
    return access;
}

} // namespace fbsgw::config
