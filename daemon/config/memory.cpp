// The `memory`, `ror` and `retain` sections.
#include "config/sections.hpp"

namespace fbsgw::config {
namespace {

Range parse_read_only(std::string_view text) {
    const auto range = parse_range(text);
    if (!range.first.same_kind(ror_area.first) || !range.overlaps(ror_area)) {
        throw BadInput{"only a part of {} can be read-only", to_string(ror_area)};
    }
    return range;
}

} // namespace

void read_read_only(const Node& node, ParseContext& context) {
    for (const auto& item : short_list(node, context.diagnostics, "'ror'")) {
        if (const auto range = convert(item, context.diagnostics, parse_read_only)) {
            context.config.setup.memory.make_read_only(*range);
        }
    }
}

void read_retained(const Node& node, ParseContext& context) {
    auto& ranges = context.config.store.retained;
    ranges.clear();
    for (const auto& item : short_list(node, context.diagnostics, "'retain'")) {
        for (const auto& range : convert(item, context.diagnostics, parse_retained).value_or(std::vector<Range>{})) {
            ranges.push_back(range);
        }
    }
}

void read_memory(const Node& node, ParseContext& context) {
    auto& diagnostics = context.diagnostics;
    MemoryUse given;
    for_each_entry(node, diagnostics, "'memory'", [&](const Node& key, const Node& value) {
        const auto values = values_of(value);
        const auto range = convert(key, diagnostics, [&](std::string_view text) {
            const Range wanted{parse_element(text), static_cast<unsigned>(std::max<std::size_t>(values.size(), 1))};
            require_exists(wanted);
            return wanted;
        });
        if (!range) {
            return;
        }
        given.claim({*range, MemoryUse::Use::exclusive, "a start-up value", key.position}, diagnostics);
        context.memory_use.claim({*range, MemoryUse::Use::value, "a start-up value", key.position}, diagnostics);
        context.config.setup.values.push_back(*range);
        auto element = range->first;
        for (const auto& item : values) {
            const auto number =
                convert(item, diagnostics, [&](std::string_view text) { return parse_value(element, text); });
            context.config.setup.memory.write(element, number.value_or(0));
            element = element + 1;
        }
        if (range->overlaps({special::station}) &&
            high_byte(context.config.setup.memory.word(special::station)) != special::key_55) {
            diagnostics.note(key.position,
                             "R4055 sets the station only with 55H in its high byte; use the key 'station'");
        }
    });
}

} // namespace fbsgw::config
