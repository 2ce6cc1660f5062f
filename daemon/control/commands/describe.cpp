// The command `describe`: what somebody must see of a tag or an element before they change it.
#include "control/commands/handlers.hpp"
#include "control/element_values.hpp"
#include "control/terminals.hpp"
#include "cpu/events/element_words.hpp"
#include "cpu/events/tags_in_memory.hpp"
#include "memory/special.hpp"

namespace fbsgw::control::commands {
namespace {

// Numbers are texts, which keep all their digits in any client.
Json description_of_tag(const device::Tag& tag, const Cpu& cpu) {
    const auto& setup = tag.setup();
    const auto reading = cpu.devices().reading_for_program(tag, cpu.now());
    const auto elements = elements_of(tag);
    Json json{{"tag", tag.full_name()},
              {"lies_in", elements ? Json(with_comment(cpu.setup(), elements->first)) : Json()},
              {"description", setup.description},
              {"value", reading.value ? Json(reading.value->to_string()) : Json()},
              {"unit", setup.unit},
              {"quality", name_of(reading.quality)},
              {"writable", setup.writable},
              {"output", setup.role == device::Role::output},
              {"switch", setup.is_switch()},
              {"states", Json::array()}};
    if (setup.type == device::Type::string) {
        json["longest"] = setup.length * setup.chars;
        return json;
    }
    const auto [lowest, highest] = limits_of(setup);
    for (const auto& state : setup.states) {
        if (const auto number = device::Decimal::of_signed(state.value); lowest <= number && number <= highest) {
            json["states"].push_back(state.name);
        }
    }
    json["min"] = lowest.to_string();
    json["max"] = highest.to_string();
    return json;
}

Json description_of_element(Element element, const ValueFormat& format, const Cpu& cpu) {
    require_exists({element});
    return {{"element", to_string(element)},
            {"comment", comment_of(element, cpu)},
            {"value", format.text(element, cpu.memory().read(element))},
            {"relay", element.is_bit()},
            {"forcible", element.is_bit() && !special::relays.overlaps({element})},
            {"forced", element.is_bit() && cpu.memory().is_disabled(element)}};
}

} // namespace

CommandAnswer describe_target(const CommandRequest& request, GatewayView& gateway) {
    const auto& cpu = gateway.cpu();
    if (const auto name = request.text("tag")) {
        return answer_with(description_of_tag(cpu.devices().at(*name), cpu));
    }
    const auto format = parse_view(request.text("view").value_or(""));
    const auto element = format.element_for(parse_element(request.required_text("element")));
    return answer_with(description_of_element(element, format, cpu));
}

} // namespace fbsgw::control::commands
