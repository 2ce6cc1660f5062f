// The daemon's tags as fbsctl gets and shows them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fbsgw::ctl {

struct TagRow {
    std::string name;
    std::string json = "null"; // the value, with every digit that the daemon gave
    std::string text{};        // the value for a person; empty if there is none
    std::string unit{};
    std::string quality{};
    std::string problem{};
    std::optional<double> age{}; // in seconds

    [[nodiscard]] bool is_good() const { return quality == "good"; }
    // "21.5 °C", or why there is no good value.
    [[nodiscard]] std::string reading() const;
    // A state or a string in any letter case, or an equal number. Throws BadInput if a number is needed.
    [[nodiscard]] bool has_value(const std::string& typed) const;
};

// A tag's name has a dot, and an element's has none.
inline bool names_tag(std::string_view word) {
    return word.find('.') != std::string_view::npos;
}

// From the daemon's reply, in its order. Throws io::Problem.
std::vector<TagRow> parse_tag_rows(const std::string& reply);

std::string tag_table(std::span<const TagRow> rows);

} // namespace fbsgw::ctl
