// The commands that act on the plant.
#include "base/text.hpp"
#include "control/commands/handlers.hpp"
#include "control/element_values.hpp"
#include "control/status/status.hpp"
#include "control/tags.hpp"
#include "control/terminals.hpp"

namespace fbsgw::control::commands {
namespace {

CommandAnswer set_elements(const CommandRequest& request, Cpu& cpu) {
    const auto view = request.text("view");
    const auto format = parse_view(view.value_or(""));
    const auto first = format.element_for(parse_element(request.required_text("element")));
    std::vector<std::uint32_t> values;
    for (const auto& value : request.required("values")) {
        values.push_back(format.parse(first, as_typed(value)));
    }
    if (values.empty()) {
        throw BadInput{"there is no value to set"};
    }
    cpu.write(first, values);
    const Range range{first, static_cast<unsigned>(values.size())};
    return answer_in_steps(values_writer(range, cpu.memory(), view ? std::optional{format} : std::nullopt));
}

// The answer waits for the device.
CommandAnswer set_tag(const CommandRequest& request, Cpu& cpu) {
    const auto& tag = cpu.devices().at(request.required_text("tag"));
    const auto text = request.required_text("value");
    const auto answer = [&cpu, name = tag.full_name(),
                         reply = request.sender.defer()](const std::optional<std::string>& error) {
        if (error) {
            give(*reply, refusal(*error));
        } else {
            give(*reply, {tag_json(cpu.devices().find(name), cpu.now())});
        }
    };
    try {
        cpu.write_tag(tag, text, answer);
    } catch (const BadInput& mistake) {
        answer(mistake.what());
    }
    return {};
}

} // namespace

CommandAnswer set(const CommandRequest& request, GatewayControl& gateway) {
    if (request.has("tag")) {
        return set_tag(request, gateway.cpu());
    }
    return set_elements(request, gateway.cpu());
}

CommandAnswer run(const CommandRequest& /*request*/, GatewayControl& gateway) {
    auto& cpu = gateway.cpu();
    cpu.set_running(true);
    if (!cpu.state().running) {
        return refusal("the program failed at once: " + cpu.program_error());
    }
    if (cpu.state().is_waiting) {
        return refusal("the CPU is in RUN, but the program waits: " + cpu.waiting_cause());
    }
    return answer_with({{"state", "run"}});
}

CommandAnswer stop(const CommandRequest& /*request*/, GatewayControl& gateway) {
    gateway.cpu().set_running(false);
    return answer_with({{"state", "stop"}});
}

CommandAnswer force(const CommandRequest& request, GatewayControl& gateway) {
    if (const auto element = request.text("element")) {
        gateway.cpu().force({parse_relay(*element), parse_switch(request.required_text("value"))});
    }
    return answer_with(forces_of(gateway.cpu()));
}

CommandAnswer release(const CommandRequest& request, GatewayControl& gateway) {
    if (request.find("all").value_or(Json{}) == true) {
        gateway.cpu().release(std::nullopt);
    } else {
        gateway.cpu().release(parse_relay(request.required_text("element")));
    }
    return answer_with(forces_of(gateway.cpu()));
}

CommandAnswer dial(const CommandRequest& request, GatewayControl& gateway) {
    std::optional<modem::Number> number;
    if (const auto text = request.text("number")) {
        number = modem::Number::parse(*text);
    }
    gateway.cpu().dial(std::move(number));
    return answer_with(modem_status_of(gateway.cpu()));
}

CommandAnswer hang_up(const CommandRequest& /*request*/, GatewayControl& gateway) {
    gateway.cpu().hang_up();
    return answer_with(modem_status_of(gateway.cpu()));
}

} // namespace fbsgw::control::commands
