#include "config/devices/sunspec_keys.hpp"

#include "config/devices/layout_keys.hpp"
#include "device/sunspec/points.hpp"

namespace fbsgw::config {

std::string sunspec_profile_text() {
    std::string text = "description: SunSpec device\ntags:\n";
    for (const auto& point : device::sunspec::known_points().all()) {
        append(text, {"- name: ", point.name, "\n"});
    }
    return text;
}

const device::TagSetup* find_sunspec_point(const std::string& name, const LayeredFields& fields) {
    const auto& own = fields.upper();
    const auto& known = device::sunspec::known_points();
    const auto* const point = known.find(name);
    if (point == nullptr) {
        own.diagnostics().error(own.position("name"), "{} is no SunSpec point that the gateway knows; {}",
                                in_quotes(name), suggest_tag(name, known.all()).value_or("give the tag an 'address'"));
        return nullptr;
    }
    own.forbid("type", "the device decides it; for another type in 'into', use a computed tag");
    for (const auto* const key : {"length", "chars", "order", "bit", "bits", "active_low", "invalid", "scale_from"}) {
        own.forbid(key, "SunSpec decides it");
    }
    for (const auto* const key : {"writable", "write_address", "readable", "output", "safe"}) {
        own.forbid(key, "these SunSpec points can only be read");
    }
    return point;
}

void apply_sunspec_point(const device::TagSetup& point, const LayeredFields& fields, const device::DeviceSetup& device,
                         device::TagSetup& tag) {
    if (device.most_registers() < device::sunspec::header_size) {
        throw BadInput{"SunSpec needs a 'max_registers' of {} or more", device::sunspec::header_size};
    }
    tag.type = point.type;
    tag.length = point.length;
    tag.order = point.order;
    tag.invalid = point.invalid;
    tag.is_sunspec = true;
    tag.is_optional = !fields.has_both_layers();
    if (const auto valid = tag.layout->valid) {
        tag.layout = device::Layout{.valid = valid, .mantissa = point.layout->mantissa};
    } else {
        tag.layout = point.layout;
    }
    const auto unless_given = [&](std::string_view key, auto member) {
        if (!fields.upper().has(key)) {
            tag.*member = point.*member;
        }
    };
    unless_given("unit", &device::TagSetup::unit);
    unless_given("states", &device::TagSetup::states);
    unless_given("device_class", &device::TagSetup::device_class);
    unless_given("state_class", &device::TagSetup::state_class);
    if (point.every != device::default_period && !fields.upper().has("every")) {
        tag.every = std::max(tag.every, point.every);
    }
}

} // namespace fbsgw::config
