// Also the commands `alarms` and `ack`.
#include "control/alarms.hpp"

#include "base/text.hpp"
#include "control/commands/action_events.hpp"
#include "control/commands/handlers.hpp"
#include "io/json.hpp"

namespace fbsgw::control {
namespace {

Json alarm_json(const device::Alarm& alarm) {
    const auto& [is_active, is_acknowledged, since] = alarm.state;
    const auto unless_empty = [](const std::string& text) { return text.empty() ? Json{} : Json(text); };
    return {{"active", is_active},
            {"acknowledged", is_acknowledged},
            {"since", since ? Json(static_cast<double>(*since) / 1000) : Json{}},
            {"text", unless_empty(alarm.setup.text)},
            {"judged", alarm.problem.empty()},
            {"problem", unless_empty(alarm.problem)}};
}

// One object, by the names. Without a pattern, it has all.
Resumable write_alarms(LongText& text, const device::Alarms& alarms, const std::optional<std::string>& pattern) {
    text.end() += '{';
    if (pattern || !alarms.all().empty()) {
        std::string_view comma;
        for (const auto* const alarm : alarms.matching(pattern.value_or("*"))) {
            append(text.end(),
                   {std::exchange(comma, ","), "\"", alarm->setup.name, "\":", io::json_text(alarm_json(*alarm))});
            co_yield end_of_step;
        }
    }
    text.end() += '}';
}

CommandAnswer answer_with_alarms(const device::Alarms& alarms, std::optional<std::string> pattern) {
    return answer_in_steps(
        [&alarms, pattern = std::move(pattern)](LongText& text) { return write_alarms(text, alarms, pattern); });
}

} // namespace

Resumable add_alarms(Json& list, const device::Alarms& alarms) {
    for (const auto& alarm : alarms.all()) {
        list.emplace_back(Json{{"name", alarm.setup.name}}).update(alarm_json(alarm));
        co_yield end_of_step;
    }
}

CommandAnswer commands::list_alarms(const CommandRequest& request, GatewayView& gateway) {
    return answer_with_alarms(gateway.cpu().alarms(), request.text("name"));
}

CommandAnswer commands::acknowledge(const CommandRequest& request, GatewayControl& gateway) {
    const auto pattern = request.find("all").value_or(Json{}) == true ? "*" : request.required_text("name");
    auto& cpu = gateway.cpu();
    const auto alarms = cpu.alarms().matching(pattern);
    if (std::ranges::all_of(alarms, [](const device::Alarm* alarm) { return alarm->state.is_acknowledged; })) {
        const auto name = alarms.size() == 1 ? alarms[0]->setup.name : printable(pattern);
        record_unchanged(request, cpu, "alarm", name, fmt::format("alarm {} is acknowledged again", name));
    }
    cpu.alarms().acknowledge(pattern, request.sender.name);
    cpu.advance();
    return answer_with_alarms(cpu.alarms(), pattern);
}

} // namespace fbsgw::control
