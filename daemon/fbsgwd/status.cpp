#include "fbsgwd/status.hpp"

#include "fbsgwd/gateway.hpp"

#include <nlohmann/json.hpp>

namespace fbsgw {
namespace {

using control::Json;

// To a thousandth of the unit.
double in_units(Duration duration, Duration unit) {
    const auto thousandths = duration / (unit / 1000);
    return static_cast<double>(thousandths) / 1000;
}

Json age(std::optional<Time> moment, Time now) {
    return moment ? Json(in_units(now - *moment, 1s)) : Json();
}

Json text_or_null(const std::string& text) {
    return text.empty() ? Json() : Json(text);
}

Json station_status(unsigned number, const link::Station& station, Time now) {
    const bool has_failed = static_cast<bool>(station.last_fault);
    return {
        {"station", number},
        {"state", station.is_failing ? "failing" : "ok"},
        {"successes", station.successes},
        {"timeouts", station.timeouts},
        {"errors", station.errors},
        {"retries", station.retries},
        {"next_probe_s",
         station.back_off.is_on() ? Json(in_units(std::max(station.back_off.next_probe(), now) - now, 1s)) : Json()},
        {"round_trip_ms", station.round_trip ? Json(in_units(*station.round_trip, 1ms)) : Json()},
        {"last_success_age_s", age(station.last_success, now)},
        {"last_fault", has_failed ? Json(describe(station.last_fault)) : Json()},
        {"last_fault_age_s", has_failed ? age(station.last_fault_at, now) : Json()},
    };
}

Json port_status(const SerialPort& device, const link::Port& port, Time now) {
    const auto& channel = port.channel();
    const auto& counters = channel.wire.counters();
    auto stations = Json::array();
    for (unsigned number = 1; number <= last_station; ++number) {
        if (channel.stations[number].was_asked()) {
            stations.push_back(station_status(number, channel.stations[number], now));
        }
    }
    return {
        {"port", channel.port},
        {"device", to_string(device.spec())},
        {"state", device.problem().empty() ? "open" : "closed"},
        {"problem", text_or_null(device.problem())},
        {"line", to_string(channel.wire.line())},
        {"protocol", port.is_high_speed_slave() ? "high-speed" : name_of(channel.settings.protocol)},
        {"held_by", port.holder() != nullptr ? Json(port.holder()->setup().name) : Json()},
        {"timeout_ms", channel.settings.timeout / 1ms},
        {"frames_sent", counters.frames_sent},
        {"frames_received", counters.frames_received},
        {"bad_frames", counters.bad_frames},
        {"noise_bytes", counters.noise_bytes},
        {"line_errors", counters.line_errors},
        {"access", channel.guard.access().name()},
        {"refused_writes", channel.guard.refusals()},
        {"stations", stations},
    };
}

Json row_statuses(const link::Instruction& instruction, Time now) {
    auto rows = Json::array();
    unsigned number = 0;
    for (const auto& row : instruction.rows()) {
        if (const auto& report = row.report) {
            rows.push_back({
                {"row", number},
                {"station", report->station},
                {"result", static_cast<unsigned>(report->result)},
                {"result_text", describe(*report)},
                {"last_success_age_s", age(row.last_success, now)},
            });
        }
        ++number;
    }
    return rows;
}

std::string_view state_of(const link::Instruction& instruction) {
    using enum link::Instruction::State;
    if (instruction.state() == active) {
        return "active";
    }
    if (instruction.is_paused()) {
        return "paused";
    }
    return instruction.state() == waiting ? "waiting" : "idle";
}

Json instruction_status(const link::Instruction& instruction, const Cpu& cpu) {
    const auto& setup = instruction.setup();
    const auto& report = instruction.last_report();
    return {
        {"name", setup.name},
        {"type", name_of(setup.mode)},
        {"port", setup.port},
        {"state", cpu.state().running ? state_of(instruction) : "stopped"},
        {"transactions", instruction.transactions()},
        {"failures", instruction.failures()},
        {"result", report ? Json(static_cast<unsigned>(report->result)) : Json()},
        {"result_text", report ? Json(describe(*report)) : Json()},
        {"rows", row_statuses(instruction, cpu.now())},
    };
}

Json modem_status(const ModemPort& modem, Time now) {
    if (!modem.is_in_use()) {
        return {};
    }
    constexpr std::array<std::string_view, 8> states{"closed",  "setting-up", "absent",    "waiting",
                                                     "ringing", "dialling",   "connected", "hanging-up"};
    const auto& caller = modem.caller();
    const auto& result = caller.last_result();
    return {
        {"state", states[static_cast<std::size_t>(modem.driver().state())]},
        {"incoming", modem.driver().has_incoming_call()},
        {"number", caller.number() != nullptr ? Json(caller.number()->text()) : Json()},
        {"try", caller.current_try() != 0 ? Json(caller.current_try()) : Json()},
        {"last_result", text_or_null(result.text)},
        {"last_result_age_s", result.text.empty() ? Json() : age(result.time, now)},
    };
}

Json listener_status(const NetworkSlave& slave) {
    const auto& listener = slave.listener();
    return {
        {"protocol", listener.protocol()},
        {"address", listener.address()},
        {"state", listener.problem().empty() ? "listening" : "closed"},
        {"problem", text_or_null(listener.problem())},
        {"connections", listener.connections()},
        {"access", slave.guard().access().name()},
        {"refused_clients", listener.refused_clients()},
        {"refused_writes", slave.guard().refusals()},
    };
}

Json store_status(const Keeper& keeper, Time now) {
    if (keeper.directory().empty()) {
        return {};
    }
    return {
        {"directory", keeper.directory().string()},
        {"state", keeper.problem().empty() ? "ok" : "failing"},
        {"problem", text_or_null(keeper.problem())},
        {"damage", text_or_null(keeper.damage())},
        {"saves", keeper.saves()},
        {"last_save_age_s", age(keeper.last_save(), now)},
    };
}

// Whatever makes the gateway degraded, each with "; " before it.
std::string problems_of(const Gateway& gateway) {
    std::string problems;
    const auto add = [&](std::string_view subject, std::string_view problem) {
        problems += problem.empty() ? "" : fmt::format("; {}: {}", subject, problem);
    };
    const auto& cpu = gateway.cpu();
    add("program", cpu.program_error());
    for (PortNumber number = 1; number <= port_count; ++number) {
        if (const auto* const device = gateway.port(number)) {
            add(fmt::format("port {}", number), device->problem());
        }
    }
    add("modem", cpu.modem().driver().state() == modem::State::absent ? "absent" : "");
    for (const auto& slave : gateway.listeners()) {
        add(slave.listener().address(), slave.listener().problem());
    }
    add("retentive memory", gateway.keeper().problem());
    return problems;
}

} // namespace

std::string summary_of(const Gateway& gateway) {
    const auto problems = problems_of(gateway);
    return fmt::format("station {} in {}{}{}", gateway.cpu().station(), gateway.cpu().state().running ? "RUN" : "STOP",
                       problems.empty() ? "" : ", DEGRADED", problems);
}

Json status_of(const Gateway& gateway) {
    const auto& cpu = gateway.cpu();
    auto ports = Json::array();
    for (PortNumber number = 1; number <= port_count; ++number) {
        if (const auto* const device = gateway.port(number)) {
            ports.push_back(port_status(*device, cpu.port(number), cpu.now()));
        }
    }
    auto listeners = Json::array();
    for (const auto& listener : gateway.listeners()) {
        listeners.push_back(listener_status(listener));
    }
    auto instructions = Json::array();
    for (const auto& instruction : cpu.instructions()) {
        instructions.push_back(instruction_status(instruction, cpu));
    }
    return {
        {"version", FBSGW_VERSION},
        {"station", cpu.station()},
        {"state", cpu.state().running ? "run" : "stop"},
        {"degraded", !problems_of(gateway).empty()},
        {"uptime_s", in_units(cpu.now() - gateway.started(), 1s)},
        {"scans", cpu.scans()},
        {"program", gateway.program() != nullptr ? Json(gateway.program()->source().file) : Json()},
        {"watchdog", cpu.state().watchdog},
        {"program_error", text_or_null(cpu.program_error())},
        {"reload_error", text_or_null(gateway.reload_error())},
        {"store", store_status(gateway.keeper(), cpu.now())},
        {"ports", ports},
        {"modem", modem_status(cpu.modem(), cpu.now())},
        {"listeners", listeners},
        {"instructions", instructions},
    };
}

} // namespace fbsgw
