#include "memory/element.hpp"

#include "base/text.hpp"

#include <algorithm>

namespace fbsgw {
namespace {

constexpr std::array<std::string_view, 11> area_names{"X", "Y", "M", "S", "T", "C", "RT", "RC", "R", "D", "F"};

// Far above any area, and low enough that sums of numbers cannot overflow.
constexpr unsigned largest_number = 1'000'000;

const Range* area_around(Element element) {
    const auto* const found = std::ranges::find_if(memory_areas, [&](Range area) {
        return area.first.area == element.area && area.first.number <= element.number && element.number < area.end();
    });
    return found == memory_areas.end() ? nullptr : found;
}

bool is_misaligned(Element element) {
    return holds_relays(element.area) && !element.is_bit() && element.number % relay_word_alignment != 0;
}

std::string extent_of(Area wanted) {
    std::string extent;
    for (const auto& area : memory_areas) {
        if (area.first.area == wanted) {
            extent += (extent.empty() ? "" : " and ") + to_string(area);
        }
    }
    return extent;
}

} // namespace

bool exists(Range range) {
    if (range.count == 0 || range.count > largest_number || range.first.number > largest_number) {
        return false;
    }
    const auto* const area = area_around(range.first);
    return area != nullptr && range.end() <= area->end() && range.first.width >= area->first.width &&
           !is_misaligned(range.first);
}

std::string prefix_of(Element element) {
    std::string prefix = element.width == Width::dword ? "D" : "";
    if (holds_relays(element.area) && !element.is_bit()) {
        prefix += 'W';
    }
    return prefix.append(area_names[static_cast<std::size_t>(element.area)]);
}

std::optional<Element> kind_named(std::string_view prefix) {
    const bool doubled = prefix.size() > 1 && prefix.starts_with('D');
    prefix.remove_prefix(doubled ? 1 : 0);
    const bool packed = prefix.starts_with('W');
    prefix.remove_prefix(packed ? 1 : 0);

    const auto* const name = std::ranges::find(area_names, prefix);
    if (name == area_names.end()) {
        return std::nullopt;
    }
    const auto area = static_cast<Area>(name - area_names.begin());
    if (holds_relays(area) && !packed && !doubled) {
        return Element{area, Width::bit};
    }
    if (holds_relays(area) != packed) {
        return std::nullopt;
    }
    return Element{area, doubled ? Width::dword : Width::word};
}

std::string to_string(Element element) {
    return prefix_of(element) + std::to_string(element.number);
}

std::string to_string(Range range) {
    return range.count == 1 ? to_string(range.first) : to_string(range.first) + "-" + to_string(range.last());
}

void require_exists(Range range) {
    if (exists(range)) {
        return;
    }
    const auto first = range.first;
    if (is_misaligned(first)) {
        throw BadInput{"{} must start at a multiple of {}, such as {}", to_string(first), relay_word_alignment,
                       to_string(first.at(first.number - first.number % relay_word_alignment))};
    }
    if (!exists(first)) {
        throw BadInput{"{} does not exist; the FBs has {}", to_string(first), extent_of(first.area)};
    }
    throw BadInput{"{} with count {} runs past {}", to_string(first), range.count,
                   to_string(area_around(first)->last())};
}

Element parse_element(std::string_view text) {
    const auto name = upper_case(trimmed(text));
    const auto split = std::min(name.find_first_of(decimal_digits), name.size());
    auto prefix = trimmed(std::string_view{name}.substr(0, split));
    // The link chapter's tables write these two the other way round.
    if (prefix == "TR") {
        prefix = "RT";
    } else if (prefix == "CR") {
        prefix = "RC";
    }
    const auto kind = kind_named(prefix);
    const auto number = to_number(std::string_view{name}.substr(split));
    if (!kind || !number) {
        throw BadInput{"{} is not a relay or register; names look like M5, R100, D0, WM8 or DR100", in_quotes(text)};
    }
    const auto element = kind->at(*number);
    require_exists({element});
    return element;
}

Element parse_relay(std::string_view text) {
    const auto element = parse_element(text);
    if (!element.is_bit()) {
        throw BadInput{"{} is not a relay; use X, Y, M, S, T or C", to_string(element)};
    }
    return element;
}

Range parse_range(std::string_view text) {
    const auto dash = text.find_first_of("-~");
    const auto first = parse_element(text.substr(0, dash));
    const auto last = dash == std::string_view::npos ? first : parse_element(text.substr(dash + 1));
    if (!first.same_kind(last) || last.number < first.number) {
        throw BadInput{"{} is not a range; write it as R5000-R5399, the lower end first", in_quotes(text)};
    }
    const auto range = from_to(first, last);
    require_exists(range);
    return range;
}

std::uint32_t parse_value(Element element, std::string_view text) {
    if (element.is_bit()) {
        return parse_switch(text) ? 1 : 0;
    }
    const auto values = std::int64_t{1} << static_cast<unsigned>(element.width);
    return static_cast<std::uint32_t>(parse_integer(text, -values / 2, values - 1) & (values - 1));
}

} // namespace fbsgw
