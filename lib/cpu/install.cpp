// How a CPU takes on a setup: at its start, and in place of another while it runs.
#include "cpu/cpu.hpp"

namespace fbsgw {
namespace {

// A contact on M1925, which changes with every scan, needs scans to go on as they do on the PLC.
constexpr Duration free_running_scan = 10ms;

Duration shortest_tick(const std::vector<Rung>& rungs) {
    const auto is_read = [&](Element relay) {
        return std::ranges::any_of(rungs, [&](const Rung& rung) {
            return rung.en.reads(relay) || rung.pau.reads(relay) || rung.abt.reads(relay);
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

Cpu::Cpu(const Setup& setup, RegisterFile& memory, Host& host, Logic* logic)
    : host_{host}, logic_{logic}, memory_{memory}, slaves_{{memory_, state_}, {memory_, setup.counter_words}},
      ports_{make_ports()}, modem_{ports_[special::modem_port - 1], host} {
    install(setup, {});
}

std::deque<link::Port> Cpu::make_ports() {
    std::deque<link::Port> ports;
    for (PortNumber number = 1; number <= port_count; ++number) {
        ports.emplace_back(memory_, host_, number, slaves_);
    }
    return ports;
}

void Cpu::reload(const Setup& setup, Logic* logic) {
    install(setup, setup.write_changes(setup_, memory_));
    if (std::exchange(logic_, logic) != logic) {
        is_first_scan_ = state_.running;
        state_.running = state_.running || state_.watchdog;
    }
    scan();
}

void Cpu::install(const Setup& setup, std::span<const Range> rewritten) {
    for (auto& port : ports_) {
        port.use(setup.edition, setup.ports[port.channel().port - 1]);
    }
    slaves_.modbus.use(setup.counter_words);
    modem_.use(setup.modem);
    replace_instructions(setup, rewritten);
    inputs_.resize(setup.rungs.size());
    contact_tick_ = shortest_tick(setup.rungs);
    setup_ = setup;
}

// An instruction runs on, even in mid-transaction, unless it, its table or its port's options have changed.
void Cpu::replace_instructions(const Setup& setup, std::span<const Range> rewritten) {
    const auto runs_on = [&](const Rung& rung) {
        const auto port = rung.instruction.port;
        const auto& sr = rung.instruction.sr;
        return setup.ports[port - 1] == setup_.ports[port - 1] && !(sr && is_among(rewritten, sr->first)) &&
               std::ranges::find(setup.rungs, rung) != setup.rungs.end();
    };
    std::list<link::Instruction> kept;
    for (const auto& rung : setup_.rungs) {
        if (runs_on(rung)) {
            kept.splice(kept.end(), instructions_, instructions_.begin());
        } else {
            instructions_.front().stop(now_);
            ports_[rung.instruction.port - 1].detach(instructions_.front());
            instructions_.pop_front();
        }
    }
    for (const auto& rung : setup.rungs) {
        auto& port = ports_[rung.instruction.port - 1];
        if (const auto same = std::ranges::find(kept, rung.instruction, &link::Instruction::setup);
            same != kept.end()) {
            instructions_.splice(instructions_.end(), kept, same);
        } else {
            port.attach(instructions_.emplace_back(rung.instruction, port.channel()));
        }
    }
}

} // namespace fbsgw
