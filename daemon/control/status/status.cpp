#include "control/status/status.hpp"

#include "base/text.hpp"
#include "control/alarms.hpp"
#include "control/gateway_view.hpp"
#include "control/status/mqtt_status.hpp"
#include "control/status/recorder_status.hpp"
#include "control/status/tls_status.hpp"
#include "control/terminals.hpp"
#include "io/realtime.hpp"
#include "ladder/interpreter.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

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

Json milliseconds_or_null(std::optional<Duration> duration) {
    return duration ? Json(in_units(*duration, 1ms)) : Json();
}

Json text_or_null(const std::string& text) {
    return text.empty() ? Json() : Json(text);
}

Json station_status(unsigned number, const link::Station& station, Time now) {
    const bool has_failed = static_cast<bool>(station.last_fault);
    const bool is_backed_off = station.is_failing && station.back_offs.is_any_on();
    return {
        {"station", number},
        {"state", station.is_failing ? "failing" : "ok"},
        {"successes", station.successes},
        {"timeouts", station.timeouts},
        {"errors", station.errors},
        {"retries", station.retries},
        {"next_probe_s",
         is_backed_off ? Json(in_units(std::max(station.back_offs.next_probe(), now) - now, 1s)) : Json()},
        {"round_trip_ms", milliseconds_or_null(station.round_trip)},
        {"last_success_age_s", age(station.last_success, now)},
        {"last_fault", has_failed ? Json(describe(station.last_fault)) : Json()},
        {"last_fault_age_s", has_failed ? age(station.last_fault_at, now) : Json()},
    };
}

// What ports and remotes have in common is added to `status`.
Json with_traffic(Json status, const PortDevice& device, const link::Port& port) {
    const auto& channel = port.channel();
    const auto& counters = channel.wire.counters;
    status.update({
        {"device", to_string(device.spec())},
        {"state", device.problem().empty() ? "open" : "closed"},
        {"problem", text_or_null(device.problem())},
        {"protocol", port.is_high_speed_slave() ? "high-speed" : name_of(channel.settings().protocol)},
        {"held_by", port.holder() != nullptr ? Json(port.holder()->name()) : Json()},
        {"timeout_ms", channel.settings().timeout / 1ms},
        {"frames_sent", counters.frames_sent},
        {"frames_received", counters.frames_received},
        {"bad_frames", counters.bad_frames},
        {"noise_bytes", counters.noise_bytes},
        {"line_errors", counters.line_errors},
        {"stations", Json::array()},
    });
    return status;
}

Json port_status(const PortDevice& device, const link::Port& port, std::size_t queued) {
    const auto& channel = port.channel();
    return with_traffic({{"port", channel.port()},
                         {"line", to_string(channel.wire.timing.line())},
                         {"needs_echo", channel.wire.echo.needs_key()},
                         {"queued", queued},
                         {"access", port.guard().access().name()},
                         {"refused_writes", port.guard().refusals()}},
                        device, port);
}

Json row_status(const link::Instruction& instruction, unsigned number, const link::Report& report, Time now) {
    const auto& row = instruction.results().rows()[number];
    return {
        {"row", number},
        {"station", report.station},
        {"task", text_or_null(instruction.describe_row(number))},
        {"result", static_cast<unsigned>(report.result)},
        {"result_text", describe(report)},
        {"last_success_age_s", age(row.last_success, now)},
        {"transactions", row.transactions},
        {"failures", row.failures},
        {"round_trip_ms", milliseconds_or_null(row.round_trip)},
    };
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
    const auto& report = instruction.results().last_report();
    const auto& remote = cpu.port(setup.port).channel().options().remote;
    return {
        {"name", setup.name},
        {"type", name_of(setup.mode)},
        {"port", remote ? Json() : Json(setup.port)},
        {"remote", remote ? Json(remote->name) : Json()},
        {"state", cpu.state().is_executing() ? state_of(instruction) : "stopped"},
        {"transactions", instruction.results().transactions()},
        {"failures", instruction.results().failures()},
        {"result", report ? Json(static_cast<unsigned>(report->result)) : Json()},
        {"result_text", report ? Json(describe(*report)) : Json()},
        {"rows", Json::array()},
    };
}

Json device_status(const device::Device& device, const GatewayView& gateway) {
    const auto& setup = device.setup();
    const auto& health = device.health();
    const auto now = gateway.cpu().now();
    const bool is_remote = setup.port > port_count;
    const bool has_failed = static_cast<bool>(health.last_fault);
    const auto last_fault = has_failed ? Json(describe(health.last_fault)) : Json();
    return {
        {"name", setup.name},
        {"port", is_remote ? Json() : Json(setup.port)},
        {"remote", is_remote ? Json(gateway.label_of(setup.port)) : Json()},
        {"station", setup.station},
        {"protocol", name_of(setup.protocol)},
        {"profile", text_or_null(setup.profile)},
        {"description", text_or_null(setup.description)},
        {"state", name_of(health.state)},
        {"problem", health.state == device::DeviceHealth::State::offline ? last_fault : Json()},
        {"tags", std::ranges::count_if(device.tags(), &device::Tag::is_listed)},
        {"good_tags", std::ranges::count(device.tags(), device::Quality::good, &device::Tag::quality)},
        {"requests", health.requests},
        {"learnt_limit", health.learnt_limit ? Json(*health.learnt_limit) : Json()},
        {"reads", health.reads},
        {"failed_reads", health.failed_reads},
        {"writes", health.writes},
        {"failed_writes", health.failed_writes},
        {"last_answer_age_s", age(health.last_answer, now)},
        {"last_fault", last_fault},
        {"last_fault_age_s", has_failed ? age(health.last_fault_at, now) : Json()},
        {"last_write_error", text_or_null(health.last_write_error)},
    };
}

// With those of the gateway's own memory.
Json tag_counts(const device::Devices& devices) {
    std::ptrdiff_t total = 0;
    std::ptrdiff_t failing = 0;
    for (const auto* const device : devices.all()) {
        total += std::ranges::count_if(device->tags(), &device::Tag::is_listed);
        failing += std::ranges::count_if(device->tags(), [](const device::Tag& tag) {
            const auto quality = tag.quality();
            return tag.is_listed() && quality != device::Quality::good && quality != device::Quality::unknown;
        });
    }
    return {{"total", total}, {"failing", failing}};
}

Json with_load(Json status, const device::Load& load) {
    const bool has_devices = load.devices != 0;
    status["load"] = has_devices ? Json(std::ceil(1000 * load.share) / 1000) : Json();
    status["pass_ms"] = has_devices ? Json(in_units(load.pass, 1ms)) : Json();
    return status;
}

Json modem_status(const ModemPort& modem, Time now) {
    if (!modem.is_in_use()) {
        return {};
    }
    constexpr std::array<std::string_view, 8> states{"closed",  "setting-up", "absent",    "waiting",
                                                     "ringing", "dialling",   "connected", "hanging-up"};
    const auto& caller = modem.dialer();
    const auto& result = caller.last_result();
    return {
        {"state", states[static_cast<std::size_t>(modem.driver().state())]},
        {"incoming", modem.driver().has_incoming_call()},
        {"number", caller.number() != nullptr ? Json(caller.number()->text()) : Json()},
        {"try", caller.current_try() != 0 ? Json(caller.current_try()) : Json()},
        {"last_result", text_or_null(result.text)},
        {"last_result_age_s", result.text.empty() ? Json() : age(result.time, now)},
        {"sim_problem", text_or_null(modem.driver().sim_problem())},
    };
}

Json listener_status(const Listener& listener, const AccessControl& guard) {
    return {
        {"protocol", listener.protocol()},
        {"address", listener.address()},
        {"state", listener.problem().empty() ? "listening" : "closed"},
        {"problem", text_or_null(listener.problem())},
        {"connections", listener.connections()},
        {"access", guard.access().name()},
        {"refused_clients", listener.refused_clients()},
        {"refused_writes", guard.refusals()},
        {"tls", tls_status(listener)},
    };
}

Json slave_status(const SlaveListener& slave) {
    const auto& counts = slave.faults().counts();
    auto status = listener_status(slave.listener(), slave.guard());
    status.update({
        {"bad_frames", counts.bad_frames},
        {"wrong_protocol", counts.wrong_protocol},
        {"wrong_station", counts.wrong_station},
        {"wrong_address", counts.wrong_address},
        {"last_fault", text_or_null(slave.faults().last())},
    });
    return status;
}

Json store_status(const RetentiveMemory& retentive_memory, Time now) {
    if (retentive_memory.directory().empty()) {
        return {};
    }
    return {
        {"directory", retentive_memory.directory().string()},
        {"state", retentive_memory.problem().empty() ? "ok" : "failing"},
        {"problem", text_or_null(retentive_memory.problem())},
        {"damage", text_or_null(retentive_memory.damage())},
        {"saves", retentive_memory.saves()},
        {"last_save_age_s", age(retentive_memory.last_save(), now)},
    };
}

Json realtime_status(const io::Realtime& realtime) {
    if (realtime.state() == io::Realtime::State::off) {
        return {};
    }
    constexpr std::array<std::string_view, 4> states{"off", "on", "paused", "refused"};
    return {
        {"state", states[static_cast<std::size_t>(realtime.state())]},
        {"locked_memory", realtime.has_locked_memory()},
        {"overloads", realtime.overloads()},
        {"problem", text_or_null(realtime.problem())},
    };
}

Json skipped_function(const ladder::Program& program, ladder::StatementIndex position) {
    const auto& statement = program.at(position);
    const bool is_label = statement.function->kind == ladder::Function::Kind::label;
    return {
        {"function", is_label ? "interrupt " + statement.operands[0].text : title_of(*statement.function)},
        {"network", position.network},
        {"place", to_string(program.listing, statement.place)},
    };
}

Json ladder_status(const LadderRunner& runner) {
    const auto* const interpreter = runner.interpreter();
    if (interpreter == nullptr) {
        return {};
    }
    const auto& program = interpreter->program();
    const auto& times = interpreter->scan_times();
    const auto milliseconds = [&](Duration time) { return times.scans != 0 ? Json(in_units(time, 1ms)) : Json(); };
    return {
        {"files", program.listing.files},
        {"version", runner.version()},
        {"networks", program.listing.networks.size()},
        {"scans", times.scans},
        {"scan_ms", milliseconds(times.last)},
        {"shortest_scan_ms", milliseconds(times.shortest)},
        {"longest_scan_ms", milliseconds(times.longest)},
        {"total_scan_ms", in_units(times.total, 1ms)},
        {"skipped_count", program.skipped.size()},
        {"skipped", Json::array()},
    };
}

// Whatever makes the gateway degraded, each with "; " before it.
std::string problems_of(const GatewayView& gateway) {
    std::string problems;
    const auto add = [&](std::string_view subject, std::string_view problem) {
        problems += problem.empty() ? "" : fmt::format("; {}: {}", subject, problem);
    };
    const auto& cpu = gateway.cpu();
    add("program", cpu.program_error());
    add("the program waits", cpu.state().is_waiting ? cpu.waiting_cause() : "");
    add("inputs and outputs", control::io_problem(cpu));
    add("it runs on the last good files", gateway.start_error());
    for (PortNumber number = 1; number <= cpu.last_port(); ++number) {
        if (const auto* const device = gateway.port(number)) {
            add(cpu.port(number).channel().wire.log.name(), device->problem());
        }
    }
    add("modem", cpu.modem().driver().state() == modem::State::absent ? "absent" : "");
    add("modem", cpu.modem().is_in_use() ? cpu.modem().driver().sim_problem() : "");
    for (const auto& slave : gateway.listeners()) {
        add(slave.listener().address(), slave.listener().problem());
    }
    add("web", gateway.web() != nullptr ? gateway.web()->problem() : "");
    add("MQTT", mqtt_problem(gateway));
    add("TLS", certificate_problem(gateway));
    add("retentive memory", gateway.retentive_memory().problem());
    add("recorder", recorder_problem(gateway));
    add("STOP is not kept", gateway.run_record_problem());
    add("realtime", gateway.realtime().problem());
    return problems;
}

// Its long lists are still empty.
Json status_outline(const GatewayView& gateway) {
    const auto& cpu = gateway.cpu();
    return {
        {"version", FBSGW_VERSION},
        {"station", cpu.station()},
        {"state", name_of(cpu.state())},
        {"waiting", text_or_null(cpu.waiting_cause())},
        {"degraded", !problems_of(gateway).empty()},
        {"uptime_s", in_units(cpu.now() - gateway.started(), 1s)},
        {"scans", cpu.scans()},
        {"program", text_or_null(gateway.program_file())},
        {"ladder", ladder_status(cpu.ladder())},
        {"watchdog", cpu.state().watchdog},
        {"program_error", text_or_null(cpu.program_error())},
        {"reload_error", text_or_null(gateway.reload_error())},
        {"start_error", text_or_null(gateway.start_error())},
        {"realtime", realtime_status(gateway.realtime())},
        {"io", control::io_status(cpu)},
        {"forces", control::forces_of(cpu)},
        {"alarms", Json::array()},
        {"store", store_status(gateway.retentive_memory(), cpu.now())},
        {"recorder", recorder_status(gateway)},
        {"ports", Json::array()},
        {"remotes", Json::array()},
        {"modem", modem_status(cpu.modem(), cpu.now())},
        {"listeners", Json::array()},
        {"web", gateway.web() != nullptr ? listener_status(*gateway.web(), AccessControl{{gateway.web_access(), {}}})
                                         : Json()},
        {"devices", Json::array()},
        {"tags", Json()},
        {"mqtt", mqtt_status(gateway)},
        {"certificates", certificates_status(gateway)},
        {"instructions", Json::array()},
    };
}

Json line_status(const GatewayView& gateway, PortNumber number, const PortDevice& device) {
    const auto& cpu = gateway.cpu();
    const auto load = cpu.devices().load(number);
    if (number > port_count) {
        return with_load(with_traffic({{"name", gateway.label_of(number)}}, device, cpu.port(number)), load);
    }
    return with_load(port_status(device, cpu.port(number), cpu.routed_requests(number).waiting()), load);
}

Resumable add_ports_and_remotes(Json& status, const GatewayView& gateway) {
    const auto& cpu = gateway.cpu();
    for (PortNumber port = 1; port <= cpu.last_port(); ++port) {
        const auto* const device = gateway.port(port);
        if (device == nullptr) {
            continue;
        }
        auto& list = status[port > port_count ? "remotes" : "ports"];
        auto& stations = list.emplace_back(line_status(gateway, port, *device))["stations"];
        for (unsigned number = 0; number <= UINT8_MAX; ++number) {
            if (const auto& station = cpu.port(port).channel().stations[number]; station.is_listed) {
                stations.push_back(station_status(number, station, cpu.now()));
                co_yield end_of_step;
            }
        }
        co_yield end_of_step;
    }
}

// A table in the registers may get another length between two steps.
Resumable add_instructions(Json& list, const Cpu& cpu) {
    for (const auto& instruction : cpu.instructions()) {
        auto& rows = list.emplace_back(instruction_status(instruction, cpu))["rows"];
        for (unsigned number = 0; number < instruction.results().rows().size(); ++number) {
            if (const auto& report = instruction.results().rows()[number].report) {
                rows.push_back(row_status(instruction, number, *report, cpu.now()));
                co_yield end_of_step;
            }
        }
        co_yield end_of_step;
    }
}

Resumable add_skipped_functions(Json& list, const ladder::Program& program) {
    constexpr std::size_t most_listed = 100;
    for (std::size_t i = 0; i < std::min(program.skipped.size(), most_listed); ++i) {
        list.push_back(skipped_function(program, program.skipped[i]));
        co_yield end_of_step;
    }
}

} // namespace

std::string summary_of(const GatewayView& gateway) {
    const auto problems = problems_of(gateway);
    const auto& cpu = gateway.cpu();
    const auto forces = cpu.forces().empty() ? "" : fmt::format(", FORCED relays: {}", cpu.forces().size());
    return fmt::format("station {} in {}{}{}{}", cpu.station(), cpu.state().running ? "RUN" : "STOP", forces,
                       problems.empty() ? "" : ", DEGRADED", problems);
}

Json modem_status_of(const Cpu& cpu) {
    return modem_status(cpu.modem(), cpu.now());
}

Resumable make_status(Json& status, const GatewayView& gateway) {
    const auto& cpu = gateway.cpu();
    status = status_outline(gateway);
    co_yield end_of_step;
    status["tags"] = tag_counts(cpu.devices());
    co_yield end_of_step;
    if (const auto* const interpreter = cpu.ladder().interpreter()) {
        co_yield add_skipped_functions(status["ladder"]["skipped"], interpreter->program());
    }
    co_yield control::add_alarms(status["alarms"], cpu.alarms());
    co_yield add_ports_and_remotes(status, gateway);
    for (const auto& listener : gateway.listeners()) {
        status["listeners"].push_back(slave_status(listener));
        co_yield end_of_step;
    }
    for (const auto* const device : cpu.devices().all()) {
        if (!device->setup().is_own_memory()) {
            status["devices"].push_back(device_status(*device, gateway));
            co_yield end_of_step;
        }
    }
    co_yield add_instructions(status["instructions"], cpu);
}

} // namespace fbsgw
