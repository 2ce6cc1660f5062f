// How a CPU takes on a setup: at its start, and in place of another while it runs.
#include "cpu/cpu.hpp"

namespace fbsgw {
namespace {

// A contact on M1925, which changes with every scan, needs scans to go on as they do on the PLC.
constexpr Duration free_running_scan = 10ms;

Duration shortest_tick(const std::vector<Rung>& rungs) {
    const auto is_read = [&](Element relay) {
        return std::ranges::any_of(rungs, [&](const Rung& rung) {
            return rung.en.reads(relay) || rung.pau.reads(relay) || rung.abt.reads(relay) || rung.ascii.reads(relay);
        });
    };
    if (!is_read(special::pulses.first) && is_read(special::scan_toggle)) {
        return free_running_scan;
    }
    for (unsigned i = 0; i < pulse_periods.size(); ++i) {
        if (is_read(special::pulses.first + i)) {
            return pulse_periods[i] / 2;
        }
    }
    return {};
}

} // namespace

Cpu::Cpu(const Setup& setup, RegisterFile& memory, Host& host, UserProgram* user_program)
    : host_{host}, program_{user_program}, memory_{memory}, slaves_{{memory_, state_}, {memory_, setup.counter_words}},
      modem_{add_ports(special::modem_port), host} {
    install(setup, {});
}

// Returns the last of that many.
link::Port& Cpu::add_ports(std::size_t count) {
    while (ports_.size() < count) {
        auto& port = ports_.emplace_back(memory_, host_, last_port() + 1, slaves_);
        routed_requests_.emplace_back(port.channel());
    }
    return ports_[count - 1];
}

void Cpu::reload(const Setup& setup, UserProgram* user_program) {
    if (!setup.memory.equals(setup_.memory, {special::station})) {
        station_.reset(); // until R4055 defines another
    }
    modem_.set_releasing(false);
    const auto ladder_before = ladder_.version();
    install(setup, setup.write_changes(setup_, memory_));
    if (ladder_.version() != ladder_before) {
        state_.resume_after_failure();
    }
    if (std::exchange(program_, user_program) != user_program) {
        is_first_scan_ = state_.running;
        state_.resume_after_failure();
    }
    scan();
}

void Cpu::install(const Setup& setup, std::span<const Range> rewritten) {
    add_ports(setup.ports.size());
    for (std::size_t i = 0; i < setup.ports.size(); ++i) {
        if (i < setup_.ports.size() && setup.ports[i].remote != setup_.ports[i].remote) {
            ports_[i].channel().stations.forget();
        }
        ports_[i].use(setup.edition, setup.ports[i]);
    }
    slaves_.modbus.use(setup.counter_words);
    modem_.use(setup.modem);
    instructions_.replace(setup_, setup, rewritten, now_);
    devices_.replace(setup.devices, now_);
    const auto polled = setup.polled_stations();
    for (const auto& [port, station] : setup_.polled_stations()) {
        if (!polled.contains({port, station})) {
            ports_[port - 1].channel().stations.unlist(station);
        }
    }
    while (ports_.size() > setup.ports.size()) {
        routed_requests_.pop_back();
        ports_.pop_back();
    }
    ladder_.use(setup, now_);
    ladder_.show(state_);
    devices_.disregard_changes();
    contact_tick_ = shortest_tick(setup.rungs);
    setup_ = setup;
}

} // namespace fbsgw
