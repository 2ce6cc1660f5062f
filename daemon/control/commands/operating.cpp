// The commands that act on the plant.
#include "base/text.hpp"
#include "control/commands/action_events.hpp"
#include "control/commands/handlers.hpp"
#include "control/element_values.hpp"
#include "control/status/status.hpp"
#include "control/tags.hpp"
#include "control/terminals.hpp"
#include "cpu/events/element_words.hpp"
#include "cpu/events/write_events.hpp"

namespace fbsgw::control::commands {
namespace {

bool holds_already(const RegisterFile& memory, Element first, std::span<const std::uint32_t> values) {
    for (unsigned i = 0; i < values.size(); ++i) {
        if (memory.read(first + i) != values[i]) {
            return false;
        }
    }
    return true;
}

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
    const Range range{first, static_cast<unsigned>(values.size())};
    require_exists(range);
    const bool is_repeat = holds_already(cpu.memory(), first, values);
    cpu.write(first, values);
    if (is_repeat) {
        record_unchanged(request, cpu, "write", to_string(range),
                         fmt::format("{} is set to {}{} again", with_comment(cpu.setup(), first),
                                     value_in_words(first, values[0]), range.count > 1 ? " ..." : ""));
    }
    return answer_in_steps(values_writer(range, cpu.memory(), view ? std::optional{format} : std::nullopt));
}

// Nothing if the write has an event anyway, or needs none.
std::optional<std::string> event_of_repeat(const CommandRequest& request, const Cpu& cpu, const device::Tag& tag,
                                           std::string_view text) {
    if (!has_event_for_each_action(request.sender)) {
        return std::nullopt;
    }
    const auto write = describe_write(cpu.devices(), tag, text, cpu.now());
    if (write.is_change) {
        return std::nullopt;
    }
    return fmt::format("{} is set to {} again", tag.full_name(), write.after);
}

// The answer waits for the device.
CommandAnswer set_tag(const CommandRequest& request, Cpu& cpu) {
    const auto& tag = cpu.devices().at(request.required_text("tag"));
    const auto text = request.required_text("value");
    const auto reply = request.sender.defer();
    try {
        cpu.write_tag(tag, text,
                      [&cpu, reply, name = tag.full_name(), user = std::string{request.sender.name},
                       repeat = event_of_repeat(request, cpu, tag, text)](const std::optional<std::string>& error) {
                          if (error) {
                              give(*reply, refusal(*error));
                              return;
                          }
                          if (repeat) {
                              cpu.events().add("write", name, *repeat, user);
                          }
                          give(*reply, {tag_json(cpu.devices().find(name), cpu.now())});
                      });
    } catch (const BadInput& mistake) {
        record_refusal(request, cpu, mistake.what());
        give(*reply, refusal(mistake.what()));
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

CommandAnswer run(const CommandRequest& request, GatewayControl& gateway) {
    auto& cpu = gateway.cpu();
    const auto before = cpu.state();
    cpu.set_running(true);
    const bool has_ended_wait = before.is_waiting && !cpu.state().is_waiting;
    if (before.running && !has_ended_wait) {
        record_unchanged(request, cpu, "cpu", "cpu", "the CPU is told to RUN again");
    }
    if (!cpu.state().running) {
        return refusal("the program failed at once: " + cpu.program_error());
    }
    if (cpu.state().is_waiting) {
        return refusal("the CPU is in RUN, but the program waits: " + cpu.waiting_cause());
    }
    return answer_with({{"state", "run"}});
}

CommandAnswer stop(const CommandRequest& request, GatewayControl& gateway) {
    auto& cpu = gateway.cpu();
    if (!cpu.state().running) {
        record_unchanged(request, cpu, "cpu", "cpu", "the CPU is told to STOP again");
    }
    cpu.set_running(false);
    return answer_with({{"state", "stop"}});
}

CommandAnswer force(const CommandRequest& request, GatewayControl& gateway) {
    auto& cpu = gateway.cpu();
    if (const auto element = request.text("element")) {
        const process::Force wanted{parse_relay(*element), parse_switch(request.required_text("value"))};
        if (std::ranges::count(cpu.forces(), wanted) != 0) {
            record_unchanged(
                request, cpu, "force", to_string(wanted.relay),
                fmt::format("{} is forced {} again", with_comment(cpu.setup(), wanted.relay), on_or_off(wanted.is_on)));
        }
        cpu.force(wanted);
    }
    return answer_with(forces_of(cpu));
}

CommandAnswer release(const CommandRequest& request, GatewayControl& gateway) {
    if (request.find("all").value_or(Json{}) == true) {
        if (gateway.cpu().forces().empty()) {
            record_unchanged(request, gateway.cpu(), "force", "cpu", "all forces are released again");
        }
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
