#include "control/terminals.hpp"

#include "control/counters.hpp"
#include "cpu/cpu.hpp"
#include "device/values/factor.hpp"
#include "ladder/diagram/captions.hpp"

#include <nlohmann/json.hpp>

namespace fbsgw::control {
namespace {

using process::Output;
using process::Terminal;

Json terminal_value(const device::TagSetup& setup, const process::Value& raw) {
    if (raw.empty() || !is_valid(setup, raw)) {
        return {};
    }
    const auto value = decode(setup, raw);
    return value.text ? Json(*value.text) : Json::parse(value.to_string());
}

process::Value value_in_memory(const device::TagSetup& setup, const Terminal& input, const Cpu& cpu) {
    return read_into(cpu.memory(), input.setup().elements.value_or(Range{}).first, setup);
}

std::string_view kind_of(const Terminal& terminal) {
    if (terminal.setup().kind == process::TerminalSetup::Kind::heartbeat) {
        return "heartbeat";
    }
    return terminal.setup().is_input() ? "input" : "output";
}

std::string_view state_of_terminal(const Terminal& terminal, const Output* output) {
    if (terminal.is_lost()) {
        return "lost";
    }
    if (terminal.is_failing()) {
        return "failing";
    }
    if (output == nullptr) {
        return terminal.reading().empty() ? "unread" : "good";
    }
    if (!output->difference().empty()) {
        return "differs";
    }
    if (output->wanted().empty()) {
        return "held";
    }
    return output->is_confirmed() ? "confirmed" : "sending";
}

Json terminal_json(const device::TagSetup& value, const Terminal& terminal, const Cpu& cpu) {
    const auto& setup = terminal.setup();
    const auto* const output = dynamic_cast<const Output*>(&terminal);
    Json json{
        {"name", setup.name},
        {"kind", kind_of(terminal)},
        {"element", setup.elements ? Json(to_string(*setup.elements)) : Json()},
        {"comment", setup.elements ? comment_of(setup.elements->first, cpu) : Json()},
        {"device", setup.device},
        {"address", setup.address},
        {"value", terminal_value(value, output != nullptr ? output->wanted() : value_in_memory(value, terminal, cpu))},
        {"device_value", terminal_value(value, terminal.reading())},
        {"state", state_of_terminal(terminal, output)},
        {"forced", cpu.image().is_forced(terminal)},
        {"problem", terminal.is_failing() ? Json(terminal.fault()) : Json()},
    };
    if (output != nullptr) {
        json["confirmed"] = output->is_confirmed() && !output->is_failing();
        json["safe"] = !cpu.image().are_live() || output->is_released();
        if (!terminal.is_failing() && !output->difference().empty()) {
            json["problem"] = output->difference();
        }
    }
    return json;
}

Json board_terminal_json(const process::BoardTerminal& one, const Cpu& cpu) {
    const device::TagSetup as_register{.name = {}};
    auto json = terminal_json(as_register, one.terminal(), cpu);
    if (one.setup().terminal.is_input() && one.setup().terminal.is_switch) {
        json["lost_edges"] = one.lost_edges();
        json["polled"] = one.is_polled();
    }
    return json;
}

struct Troubles {
    std::vector<std::string> lost;
    std::vector<std::string> differing;
};

Troubles troubles_of(const Cpu& cpu) {
    Troubles troubles;
    const auto& [inputs, outputs] = cpu.image().terminals();
    for (const auto* const input : inputs) {
        if (input->is_lost()) {
            troubles.lost.push_back(input->setup().name);
        }
    }
    for (const auto* const output : outputs) {
        if (output->is_lost()) {
            troubles.lost.push_back(output->setup().name);
        } else if (!output->difference().empty()) {
            troubles.differing.push_back(output->setup().name);
        }
    }
    cpu.output_rows().add_failing(troubles.differing);
    return troubles;
}

} // namespace

Resumable make_terminals(Json& reply, const Cpu& cpu) {
    reply["terminals"] = Json::array();
    reply["counters"] = counters_of(cpu);
    auto& terminals = reply["terminals"];
    for (const auto* const device : cpu.devices().with_removed_outputs()) {
        for (const auto& value : device->values_of_terminals()) {
            terminals.push_back(terminal_json(value.setup(), *value.terminal(), cpu));
            co_yield end_of_step;
        }
    }
    // By number, since one that a reload has removed may go between two steps.
    for (std::ptrdiff_t number = 0; number < std::ssize(cpu.board().terminals()); ++number) {
        terminals.push_back(board_terminal_json(*std::next(cpu.board().terminals().begin(), number), cpu));
        co_yield end_of_step;
    }
}

Json forces_of(const Cpu& cpu) {
    auto forces = Json::object();
    for (const auto [relay, is_on] : cpu.forces()) {
        forces[to_string(relay)] = is_on ? 1 : 0;
    }
    return forces;
}

Json comment_of(Element element, const Cpu& cpu) {
    if (const auto& program = cpu.setup().ladder.program) {
        if (const auto* const comment = ladder::diagram::comment_on(program->listing, element)) {
            return comment->name;
        }
    }
    return {};
}

Json io_status(const Cpu& cpu) {
    const auto& [inputs, outputs] = cpu.image().terminals();
    if (inputs.empty() && !cpu.has_outputs()) {
        return {};
    }
    const auto [lost, differing] = troubles_of(cpu);
    const auto problem = io_problem(cpu);
    return {
        {"inputs", inputs.size()},
        {"outputs", outputs.size()},
        {"drives_outputs", cpu.has_outputs()},
        {"safe", !cpu.image().are_live()},
        {"unconfirmed_safe", cpu.image().unsafe_outputs().size()},
        {"lost", lost.size()},
        {"differing", differing.size()},
        {"lost_edges", cpu.board().lost_edges()},
        {"problem", problem.empty() ? Json() : Json(problem)},
    };
}

std::string io_problem(const Cpu& cpu) {
    const auto [lost, differing] = troubles_of(cpu);
    std::string problem;
    if (!lost.empty()) {
        problem = "lost: " + process::list_of(lost);
    }
    if (!differing.empty()) {
        problem += (problem.empty() ? "" : "; ") + ("not as the gateway has set them: " + process::list_of(differing));
    }
    return problem;
}

} // namespace fbsgw::control
