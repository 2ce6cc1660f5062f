#include "mqtt/home_assistant/entity.hpp"

#include "base/checksum.hpp"
#include "base/text.hpp"
#include "device/device.hpp"
#include "io/json.hpp"
#include "mqtt/home_assistant/entity_classes.hpp"

namespace fbsgw::mqtt {
namespace {

using Json = nlohmann::ordered_json;
using device::TagSetup;

constexpr double smallest_step = 0.001;
constexpr unsigned longest_state = 255;
// A text shows `null` as "None", and Home Assistant takes no text beyond `max`.
constexpr unsigned length_of_none = 4;

// Names may have _ in them, so the device's length tells where it ends.
std::string object_id(const device::Tag& tag) {
    return fmt::format("{}_{}_{}", tag.device().name(), tag.setup().name, tag.device().name().size());
}

std::string_view component_of(const TagSetup& tag, const config::Mqtt& settings) {
    const bool is_settable = tag.writable && settings.takes_commands;
    if (!tag.states.empty()) {
        return is_settable ? "select" : "sensor";
    }
    if (tag.is_switch()) {
        return is_settable ? "switch" : "binary_sensor";
    }
    if (tag.type == device::Type::string) {
        return is_settable ? "text" : "sensor";
    }
    return is_settable && limits_of(tag).lowest < limits_of(tag).highest ? "number" : "sensor";
}

void add_classes(Json& entity, const TagSetup& tag, bool is_sensor) {
    const auto classes = classes_of_number(tag);
    if (!classes.unit.empty()) {
        entity["unit_of_measurement"] = classes.unit;
    }
    if (!classes.device_class.empty()) {
        entity["device_class"] = classes.device_class;
    }
    if (is_sensor) {
        entity["state_class"] = classes.state_class;
    }
}

void add_range(Json& entity, const TagSetup& tag, const std::string& value) {
    const auto limits = limits_of(tag);
    constexpr auto largest = std::numeric_limits<double>::max();
    const auto lowest = std::max(limits.lowest.to_double(), -largest);
    const auto highest = std::min(limits.highest.to_double(), largest);
    entity["min"] = lowest;
    entity["max"] = highest;
    entity["step"] = is_float(tag.type) ? smallest_step : std::max(std::abs(tag.scale.to_double()), smallest_step);
    entity["mode"] = "box";
    // The range limits only writes. Home Assistant would discard a reading outside it, and go on showing the last one.
    entity["value_template"] = fmt::format("{{{{ {0} if {0} is number and {1} <= {0} <= {2} else None }}}}", value,
                                           Json(lowest).dump(), Json(highest).dump());
}

void add_options(Json& entity, const TagSetup& tag, const std::string& value) {
    auto& options = entity["options"] = Json::array();
    for (const auto& state : tag.states) {
        if (std::ranges::find(options, Json(state.name)) == options.end()) {
            options.push_back(state.name);
        }
    }
    // A number that has no name is not among the options.
    entity["value_template"] = fmt::format("{{{{ {0} if {0} is string else None }}}}", value);
}

void add_value_keys(Json& entity, const TagSetup& tag, std::string_view component, const std::string& value) {
    if (!tag.states.empty()) {
        add_options(entity, tag, value);
        if (component == "sensor") {
            entity["device_class"] = "enum";
        }
    } else if (tag.is_switch()) {
        entity["payload_on"] = "1";
        entity["payload_off"] = "0";
        if (component == "binary_sensor" && is_class_of_binary_sensor(tag.device_class)) {
            entity["device_class"] = tag.device_class;
        }
    } else if (tag.type != device::Type::string) {
        add_classes(entity, tag, component == "sensor");
    }
    if (component == "number") {
        add_range(entity, tag, value);
    } else if (component == "text") {
        entity["max"] = std::clamp(unsigned{tag.chars} * tag.length, length_of_none, longest_state);
        entity["command_template"] = "{{ value | tojson }}";
    }
}

Json device_block(const device::DeviceSetup& device, const config::Mqtt& settings) {
    Json block{{"identifiers", Json::array({node_id(settings) + '_' + device.name})},
               {"name", device.is_own_memory() ? settings.prefix : device.name}};
    for (const auto& [key, text] : {std::pair{"manufacturer", device.manufacturer}, {"model", device.model}}) {
        if (!text.empty()) {
            block[key] = text;
        }
    }
    return block;
}

} // namespace

std::string node_id(const config::Mqtt& settings) {
    auto id = settings.prefix;
    std::ranges::replace_if(id, [](unsigned char c) { return std::isalnum(c) == 0 && c != '-'; }, '_');
    return fmt::format("{}_{:08x}", id, crc32(as_bytes(settings.prefix)));
}

std::string tag_named_by(std::string_view object_id) {
    const auto end = object_id.rfind('_');
    const auto length = end == std::string_view::npos ? std::nullopt : to_number(object_id.substr(end + 1));
    if (!length || *length >= end) {
        return {};
    }
    return std::string{object_id.substr(0, end)}.replace(*length, 1, ".");
}

std::string entity_topic(const device::Tag& tag, const config::Mqtt& settings) {
    return fmt::format("{}/{}/{}/{}/config", settings.discovery_prefix, component_of(tag.setup(), settings),
                       node_id(settings), object_id(tag));
}

Entity entity_for(const device::Tag& tag, const config::Mqtt& settings) {
    const Topics topics{settings.prefix};
    const auto& setup = tag.setup();
    const auto& device = tag.device();
    const auto component = component_of(setup, settings);
    auto name = setup.name;
    std::ranges::replace(name, '_', ' ');
    // Where a template finds the value. To Jinja, `.values` would be a method of the dictionary.
    const bool is_json = settings.format == config::Mqtt::Format::json;
    const auto value = is_json ? fmt::format("value_json['values'].get('{}')", setup.name) : "value_json";
    Json entity{
        {"name", name},
        {"unique_id", node_id(settings) + '_' + object_id(tag)},
        {"state_topic", is_json ? topics.of_device(device.name()) : topics.of_tag("value", device.name(), setup.name)},
        {"value_template", "{{ " + value + " }}"},
        {"availability", Json::array({{{"topic", topics.status()}}, {{"topic", topics.status(device.name())}}})},
        {"availability_mode", "all"}, // or a device's retained "online" could outweigh the will
        {"device", device_block(device.setup(), settings)},
        {"origin", {{"name", "fbsgw"}, {"sw_version", FBSGW_VERSION}}},
    };
    if (!component.ends_with("sensor")) {
        entity["command_topic"] = topics.of_tag("set", device.name(), setup.name);
    }
    add_value_keys(entity, setup, component, value);
    const bool lacks_its_class = !setup.device_class.empty() && entity.value("device_class", "") != setup.device_class;
    return {{entity_topic(tag, settings), io::json_text(entity), true}, lacks_its_class};
}

} // namespace fbsgw::mqtt
