#include "memory/retention.hpp"

#include "base/text.hpp"
#include "memory/special.hpp"

namespace fbsgw {
namespace {

// As whole numbers of the area's own kind, so that WM8 becomes M8-M23, and C0-C255 both sizes of counter.
void add_numbers(std::vector<Range>& ranges, Area area, unsigned first, unsigned end) {
    for (const auto& whole : memory_areas) {
        const auto from = std::max(first, whole.first.number);
        const auto to = std::min(end, whole.end());
        if (whole.first.area == area && from < to) {
            ranges.push_back({whole.first.at(from), to - from});
        }
    }
}

} // namespace

std::vector<Range> default_retained() {
    std::vector<Range> ranges;
    for (const auto* const text :
         {"M800-M1399", "S500-S999", "C0-C139", "C200-C239", "R0-R2999", "R5000-R8071", "D0-D3999", "F0-F8191"}) {
        std::ranges::copy(parse_retained(text), std::back_inserter(ranges));
    }
    return ranges;
}

std::vector<Range> parse_retained(std::string_view text) {
    const auto range = parse_range(text);
    const auto& number = special::phone_number;
    const bool is_number =
        range.overlaps(number) && range.first.number >= number.first.number && range.end() <= number.end();
    for (const auto& area : special::areas) {
        if (range.overlaps(area) && !is_number) {
            throw BadInput{"{} are special, and start afresh each time; of the special ones, only {} can be retained",
                           to_string(area), to_string(number)};
        }
    }
    std::vector<Range> ranges;
    const auto area = range.first.area;
    add_numbers(ranges, area, range.first.number, range.end());
    if (area == Area::t || area == Area::c) {
        add_numbers(ranges, area == Area::t ? Area::rt : Area::rc, range.first.number, range.end());
    }
    return ranges;
}

} // namespace fbsgw
