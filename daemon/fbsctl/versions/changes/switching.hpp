// Why an output may switch at a reload, although its own wiring stays.
#pragma once

#include "config/config.hpp"

namespace fbsgw::ctl {

class SwitchingCauses {
public:
    // `overwritten` is the memory that gets the file's values.
    SwitchingCauses(const config::Config& before, const config::Config& after, std::span<const Range> overwritten);

    // The most direct one, as "may switch, as ...". Empty for none.
    [[nodiscard]] std::string of(const std::string& name, std::optional<Range> elements) const;

private:
    struct Cause {
        ElementSet elements;
        std::string_view words;
    };

    std::vector<Cause> causes_;
    std::set<std::string, std::less<>> lua_tags_; // that a changed program assigns
};

} // namespace fbsgw::ctl
