#include "config/devices/tag_keys.hpp"

#include "config/devices/layout_keys.hpp"
#include "config/devices/sunspec_keys.hpp"
#include "device/sunspec/chain.hpp"
#include "device/values/factor.hpp"

#include <set>

namespace fbsgw::config {
namespace {

using device::Decimal;
using device::TagSetup;

constexpr std::array<std::string_view, 5> address_keys{"address", "holding", "input", "coil", "discrete"};
// For the second to the last of those.
constexpr std::array tables_of_keys{modbus::Table::holding_registers, modbus::Table::input_registers,
                                    modbus::Table::coils, modbus::Table::discrete_inputs};
constexpr std::array<std::string_view, 2> bit_keys{"bit", "bits"};
constexpr std::array<std::string_view, 3> state_classes{"measurement", "total", "total_increasing"};

constexpr unsigned highest_bit = 63;
constexpr std::size_t most_markers = 16;
constexpr std::size_t most_states_of_tag = 1024;
constexpr std::size_t longest_unit = 64;
constexpr std::size_t longest_state = 200;

device::Type usual_type(const TagSetup& tag) {
    constexpr std::array types_of_lists{device::Type::uint32, device::Type::uint48, device::Type::uint64};
    if (const auto words = tag.layout->words.size(); words > 1) {
        return types_of_lists.at(words - 2);
    }
    const auto& address = tag.address;
    if (device::is_relay(address)) {
        return device::Type::boolean;
    }
    const auto* const element = std::get_if<Element>(&address);
    return element != nullptr && element->width == Width::dword ? device::Type::uint32 : device::Type::uint16;
}

// "4-7". Manuals also write the highest bit first.
device::BitField parse_bit_field(std::string_view text) {
    const auto dash = text.find('-', 1);
    const auto one = integer(0, highest_bit)(text.substr(0, dash));
    const auto other = dash == std::string_view::npos ? one : integer(0, highest_bit)(text.substr(dash + 1));
    return {std::min(one, other), std::max(one, other) - std::min(one, other) + 1};
}

std::optional<device::BitField> read_bit_field(const Fields& fields) {
    if (!fields.has("bit")) {
        return fields.get("bits", parse_bit_field);
    }
    fields.forbid("bits", "the tag already has 'bit'");
    return fields.get("bit", [](std::string_view text) { return device::BitField{integer(0, highest_bit)(text)}; });
}

std::uint64_t parse_marker(std::string_view text) {
    const auto number = Decimal::parse(text);
    if (const auto bits = number.to_unsigned()) {
        return *bits;
    }
    if (const auto negative = number.to_signed()) {
        return static_cast<std::uint64_t>(*negative);
    }
    throw BadInput{"{} cannot be a marker; give the raw value as a whole number, such as 7FFFH or -1", in_quotes(text)};
}

std::vector<std::uint64_t> read_markers(const Fields& fields) {
    const auto* const node = fields.find("invalid");
    if (node == nullptr) {
        return {};
    }
    auto& diagnostics = fields.diagnostics();
    std::vector<std::uint64_t> markers;
    for (const auto& item : one_or_list(*node, diagnostics, "'invalid'", most_markers)) {
        markers.push_back(convert(item, diagnostics, parse_marker).value_or(0));
    }
    return markers;
}

std::int64_t parse_state_value(std::string_view text) {
    const auto value = Decimal::parse(text).to_signed();
    if (!value) {
        throw BadInput{"{} cannot have a state; write whole numbers, as in {{0: idle, 1: heat}}", in_quotes(text)};
    }
    return *value;
}

std::vector<device::NamedValue> read_states(const Fields& fields, LabelDecoder& labels) {
    const auto* const node = fields.find("states");
    auto& diagnostics = fields.diagnostics();
    if (node == nullptr) {
        return {};
    }
    if (node->items().size() > 2 * most_states_of_tag) {
        diagnostics.error(node->position, "a tag has at most {} states", most_states_of_tag);
        return {};
    }
    std::vector<device::NamedValue> states;
    std::set<std::int64_t> values;
    for_each_entry(*node, diagnostics, "'states'", [&](const Node& key, const Node& text) {
        const auto value = convert(key, diagnostics, parse_state_value);
        if (!value) {
            return;
        }
        const auto name = convert(text, diagnostics, labels.up_to(longest_state));
        if (!name) {
            return;
        }
        if (!values.insert(*value).second) {
            diagnostics.error(key.position, "the state {} is given twice", *value);
        } else if (name->empty()) {
            diagnostics.error(text.position, "the state {} needs a name", *value);
        }
        states.push_back({*value, *name});
    });
    return states;
}

void read_conversion(const LayeredFields& fields, TagSetup& tag, LabelDecoder& labels) {
    tag.type = fields.get("type", choice<device::Type>(device::type_names)).value_or(usual_type(tag));
    tag.length = fields.get("length", integer(1, modbus::most_registers_read)).value_or(0);
    tag.chars = low_byte(fields.get("chars", integer(1, 2)).value_or(2));
    tag.bits = read_bit_field(fields.with_any(bit_keys));
    tag.active_low = fields.get("active_low", parse_switch).value_or(false);
    tag.scale = fields.get("scale", Decimal::parse).value_or(tag.scale);
    tag.offset = fields.get("offset", Decimal::parse).value_or(tag.offset);
    tag.invalid = read_markers(fields.with("invalid"));
    tag.states = read_states(fields.with("states"), labels);
}

void read_uses(const LayeredFields& fields, TagSetup& tag) {
    tag.writable = fields.get("writable", parse_switch).value_or(false);
    tag.readable = fields.get("readable", parse_switch).value_or(true);
    tag.output = fields.get("output", parse_switch);
    tag.min = fields.get("min", Decimal::parse);
    tag.max = fields.get("max", Decimal::parse);
    tag.deadband = fields.get("deadband", Decimal::parse).value_or(Decimal{});
    tag.into = fields.get("into", parse_element);
    tag.ok = fields.get("ok", parse_relay);
}

void read_labels(const LayeredFields& fields, TagSetup& tag, LabelDecoder& labels) {
    const auto state_class = [](std::string_view text) { return state_classes.at(parse_choice(text, state_classes)); };
    tag.unit = fields.get("unit", labels.up_to(longest_unit)).value_or("");
    tag.description = fields.get("description", labels.up_to(longest_description)).value_or("");
    tag.device_class = lower_case(fields.get("device_class", parse_tag_name).value_or(""));
    tag.state_class = fields.get("state_class", state_class).value_or("");
}

bool says_hold(std::string_view text) {
    return lower_case(trimmed(text)) == "hold";
}

// A safe value may lie outside `min`, `max` and `valid`, which are for a machine that runs.
process::ValueOrHold parse_safe(TagSetup tag, std::string_view text) {
    tag.writable = true;
    tag.min = tag.max = std::nullopt;
    tag.layout = {};
    return says_hold(text) ? std::nullopt : std::optional{parse_write(tag, text)};
}

// As `into` holds it, and so without a scale. A device's 0 also suits its strings.
process::ValueOrHold parse_fallback(TagSetup tag, std::string_view text) {
    tag.scale = Decimal::of_signed(1);
    tag.offset = {};
    tag.invalid.clear();
    if (trimmed(text) == "0") {
        return process::Value(raw_size(tag));
    }
    return parse_safe(std::move(tag), text);
}

// A register of `io` has no type, so -1 and 65535 are the same.
TagSetup with_sign_for(TagSetup tag, std::string_view text) {
    if (tag.role != device::Role::plain && !tag.is_switch() && trimmed(text).starts_with('-')) {
        tag.type = device::Type::int16;
    }
    return tag;
}

void forbid_other_addresses(const Fields& fields, std::string_view key) {
    for (const auto other : address_keys) {
        if (other != key) {
            fields.forbid(other, fmt::format("a tag has one address, and this one has '{}'", key));
        }
    }
}

// Also a list of words, which goes into the layout.
std::optional<device::Address> read_address_or_words(const Fields& fields, const device::DeviceSetup& device,
                                                     device::Layout& layout) {
    for (const auto& [key, table] : {std::pair{"holding", tables_of_keys[0]}, std::pair{"input", tables_of_keys[1]}}) {
        if (const auto* const node = fields.find(key); node != nullptr && node->kind == Node::Kind::list) {
            forbid_other_addresses(fields, key);
            layout.words = read_words(fields, key);
            if (layout.words.empty()) {
                return std::nullopt;
            }
            const device::ModbusAddress first{table, layout.words.front()};
            if (layout.words.size() == 1) {
                layout.words.clear();
            }
            return first;
        }
    }
    return read_address(fields, device);
}

} // namespace

std::optional<device::Address> read_address(const Fields& fields, const device::DeviceSetup& device) {
    const auto* const key = std::ranges::find_if(address_keys, [&](std::string_view one) { return fields.has(one); });
    if (key == address_keys.end()) {
        fields.report_missing("'address'");
        return std::nullopt;
    }
    forbid_other_addresses(fields, *key);
    return fields.get(*key, [&](std::string_view text) -> device::Address {
        if (key == address_keys.begin()) {
            return parse_tag_address(text, device);
        }
        return device::ModbusAddress{tables_of_keys.at(static_cast<std::size_t>(key - address_keys.begin()) - 1),
                                     parse_wire_address(text)};
    });
}

void read_safe_and_fallback(const LayeredFields& fields, const TagDefaults& defaults, TagSetup& tag) {
    const auto fallback = [&](std::string_view text) { return parse_fallback(with_sign_for(tag, text), text); };
    tag.safe = fields.get("safe", [&](std::string_view text) { return parse_safe(with_sign_for(tag, text), text); });
    tag.fallback = fields.get("fallback", fallback);
    if (!tag.fallback && defaults.fallback) {
        tag.fallback.emplace(tag.into ? fallback(*defaults.fallback) : std::nullopt);
    }
    if (tag.safe && !tag.output) {
        tag.output = true;
    }
}

std::optional<TagSetup> read_tag(const std::string& name, const LayeredFields& fields,
                                 const device::DeviceSetup& device, const TagDefaults& defaults, LabelDecoder& labels) {
    const auto errors_before = fields.errors();
    auto layout = read_layout(fields, device);
    const auto& place = fields.with_any(address_keys);
    std::optional<device::Address> address;
    const TagSetup* point = nullptr;
    if (device.profile != device::sunspec::profile_name ||
        std::ranges::any_of(address_keys, [&](std::string_view key) { return place.has(key); })) {
        address = read_address_or_words(place, device, layout);
    } else {
        point = find_sunspec_point(name, fields);
        address = device::ModbusAddress{.number = device::sunspec::bases.front()};
    }
    TagSetup tag{.name = name,
                 .address = address.value_or(device::Address{}),
                 .order = fields.get("order", byte_order()).value_or(defaults.order),
                 .every = fields.get("every", period()).value_or(defaults.every),
                 .lost_after = defaults.lost_after,
                 .settle = fields.get("settle", settle_time()).value_or(defaults.settle)};
    if (layout != device::Layout{}) {
        tag.layout = std::move(layout);
    }
    read_conversion(fields, tag, labels);
    read_uses(fields, tag);
    read_labels(fields, tag, labels);
    if (device.is_own_memory()) {
        fields.upper().forbid("every", "the gateway's own memory is not polled");
    }
    if (!address || fields.errors() != errors_before) {
        return std::nullopt;
    }
    try {
        if (point != nullptr) {
            apply_sunspec_point(*point, fields, device, tag);
        }
        device::check(tag, device);
        if (!tag.layout->scale_from.empty()) {
            split_off_mantissa(tag);
        }
        read_safe_and_fallback(fields, defaults, tag);
        device::check_ownership(tag, device);
        return tag;
    } catch (const BadInput& mistake) {
        const auto& own = fields.upper();
        own.diagnostics().error(own.position("name"), "{}.{}: {}", device.name, name, mistake.what());
        return std::nullopt;
    }
}

} // namespace fbsgw::config
