#include "fbsctl/terminal_text.hpp"

#include <utf8proc.h>

#include <algorithm>

namespace fbsgw::ctl {

std::vector<std::string_view> characters_of(std::string_view text) {
    std::vector<std::string_view> characters;
    while (!text.empty()) {
        characters.push_back(take_character(text));
    }
    return characters;
}

std::size_t columns_of(std::string_view text) {
    std::size_t columns = 0;
    while (!text.empty()) {
        const auto code = code_of(take_character(text)).value_or('?');
        columns += static_cast<std::size_t>(utf8proc_charwidth(static_cast<utf8proc_int32_t>(code)));
    }
    return columns;
}

std::string table_of(std::span<const TextRow> rows, std::initializer_list<std::size_t> numbers) {
    if (rows.empty()) {
        return "";
    }
    std::vector<std::size_t> widths(rows.front().size());
    for (const auto& row : rows) {
        std::ranges::transform(row, widths, widths.begin(), [](const std::string& cell, std::size_t width) {
            return std::max(columns_of(cell), width);
        });
    }
    std::string table;
    for (const auto& row : rows) {
        for (std::size_t i = 0; i + 1 < row.size(); ++i) {
            const std::string blanks(widths[i] - columns_of(row[i]), ' ');
            const bool is_number = std::ranges::find(numbers, i) != numbers.end();
            table += (is_number ? blanks + row[i] : row[i] + blanks) + "  ";
        }
        table += row.back() + '\n';
    }
    return table;
}

std::string lines_without_controls(std::string_view text) {
    std::string safe;
    for (auto end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
        safe += without_controls(text.substr(0, end)) + '\n';
        text.remove_prefix(end + 1);
    }
    return safe + without_controls(text);
}

} // namespace fbsgw::ctl
