#include "control/commands/table.hpp"

#include "control/commands/handlers.hpp"
#include "cpu/events/tags_in_memory.hpp"
#include "memory/access.hpp"

namespace fbsgw::control {
namespace {

struct ControlCommand {
    std::string_view name;
    Right right;
    CommandAnswer (*carry_out)(const CommandRequest&, GatewayControl&);
    // Whether the arguments ask for more than an operator may do.
    bool (*needs_engineer)(const CommandRequest&, const GatewayView&) = nullptr;
};

// A special relay or register can stop the CPU or change a port, also when it has a tag's name.
bool sets_more_than_plain_tag(const CommandRequest& request, const GatewayView& gateway) {
    const auto name = request.text("tag");
    if (!name) {
        return true;
    }
    const auto elements = elements_of(gateway.cpu().devices().at(*name));
    return elements && !Access{Access::Level::read_write, {}}.allows(*elements);
}

template <CommandAnswer (*Handler)(const CommandRequest&, GatewayView&)>
constexpr ControlCommand reading(std::string_view name) {
    return {name, Right::read,
            [](const CommandRequest& request, GatewayControl& gateway) { return Handler(request, gateway); }};
}

constexpr std::array command_table{
    reading<commands::status>("status"),
    reading<commands::get>("get"),
    ControlCommand{"set", Right::operate, commands::set, sets_more_than_plain_tag},
    reading<commands::list_tags>("tags"),
    reading<commands::describe_target>("describe"),
    ControlCommand{"run", Right::engineer, commands::run},
    ControlCommand{"stop", Right::engineer, commands::stop},
    ControlCommand{"dial", Right::control, commands::dial},
    ControlCommand{"hangup", Right::control, commands::hang_up},
    reading<commands::list_events>("events"),
    reading<commands::show_trend>("trend"),
    reading<commands::export_csv>("export"),
    ControlCommand{"backup", Right::control, commands::backup},
    ControlCommand{"save", Right::control, commands::save},
    ControlCommand{"restore", Right::control, commands::restore},
    ControlCommand{"reload", Right::control, commands::reload},
    ControlCommand{"preview", Right::control, commands::preview_reload},
    ControlCommand{"files", Right::control, commands::describe_files},
    reading<commands::follow_trace>("trace"),
    ControlCommand{"ask", Right::control, commands::ask},
    reading<commands::show_ladder>("ladder"),
    reading<commands::explain>("why"),
    reading<commands::show_io>("io"),
    reading<commands::list_alarms>("alarms"),
    ControlCommand{"ack", Right::operate, commands::acknowledge},
    ControlCommand{"force", Right::engineer, commands::force},
    ControlCommand{"release", Right::engineer, commands::release},
};

const ControlCommand& command_named(std::string_view name) {
    std::array<std::string_view, command_table.size()> names;
    std::ranges::transform(command_table, names.begin(), &ControlCommand::name);
    return command_table[parse_choice(name, names)];
}

std::string_view holders_of(Right right) {
    switch (right) {
    case Right::read: return "those who may read";
    case Right::operate: return "the users under 'web.operators' and 'web.engineers'";
    case Right::engineer: return "the users under 'web.engineers'";
    case Right::control: break;
    }
    return "fbsctl, on the gateway itself";
}

} // namespace

bool only_reads(std::string_view command) {
    return std::ranges::any_of(command_table,
                               [&](const auto& one) { return one.name == command && one.right == Right::read; });
}

void require_right(std::string_view command, const CommandRequest& request, const GatewayView& gateway) {
    const auto& found = command_named(command);
    auto needed = found.right;
    if (request.sender.has(needed) && found.needs_engineer != nullptr && found.needs_engineer(request, gateway)) {
        needed = Right::engineer;
    }
    if (!request.sender.has(needed)) {
        throw MissingRight{"{} may not send this '{}': it is only for {}", request.sender.name, found.name,
                           holders_of(needed)};
    }
}

CommandAnswer carry_out(std::string_view command, const CommandRequest& request, GatewayControl& gateway) {
    require_right(command, request, gateway);
    const auto& found = command_named(command);
    CommandAnswer answer;
    gateway.runner().handle([&](Cpu& cpu) {
        const auto acting = cpu.events().act_as(request.sender.name);
        answer = found.carry_out(request, gateway);
    });
    return answer;
}

} // namespace fbsgw::control
