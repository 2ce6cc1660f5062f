#include "soak/output_plant.hpp"

#include "base/text.hpp"

namespace fbsgw::soak {
namespace {

constexpr Duration module_timeout = 100ms;
constexpr Duration review_period = 10ms;
// A change waits for at most `lost_after`. Then its frame is on the line, or held back by an adapter.
constexpr Duration longest_flight = 60ms;
constexpr Duration oldest_value = process::default_lost_after + longest_flight;

constexpr std::array<std::pair<Element, Element>, 3> reversing_pairs{{{Y(0), Y(1)}, {Y(2), Y(8)}, {Y(3), Y(16)}}};
constexpr Element spare_output = Y(18);
constexpr Element speed_output = R(3904);

} // namespace

OutputPlant::Module::Module(PortNumber port, const std::string& yaml, Dice& dice, Tally& faults)
    : line{port, module_timeout, dice, faults}, bench{yaml} {}

OutputPlant::OutputPlant(std::uint32_t seed) : dice_{seed} {
    gateway_ = std::make_unique<test::Bench>(yaml(), [this](RegisterFile& memory) { solve(memory); });
    auto* const rack = &add_module(1, "modbus-rtu");
    auto* const plc = &add_module(3, "fatek");
    gateway_->on_transmit = [this, rack, plc](PortNumber port, Bytes frame) {
        (port == 1 ? rack : plc)->line.transmit(*gateway_, frame);
    };
    for (unsigned i = 0; i < 4; ++i) {
        terminals_.push_back({Y(i), rack, Y(i)});
    }
    terminals_.push_back({Y(8), rack, R(0), 1});
    terminals_.push_back({speed_output, rack, R(1)});
    terminals_.push_back({Y(16), plc, Y(0)});
    terminals_.push_back({spare_output, plc, Y(2)});
}

std::string OutputPlant::yaml() const {
    return fmt::format(R"(
        ports:
          1: {{device: a, line: 115200 8N1, timeout: 100ms}}
          3: {{device: c, line: 115200 8N1, timeout: 100ms}}
        devices:
          - {{name: rack, port: 1, station: 2, description: "{}"}}
          - {{name: plc, port: 3, station: 2, protocol: fatek}}
        io:
          - {{inputs: X0-X7, device: rack, coil: 1000}}
          - {{outputs: Y0-Y3, device: rack, coil: 0}}
          - {{outputs: Y8-Y9, device: rack, holding: 0}}
          - {{outputs: R3904, device: rack, holding: 1}}
          - {{heartbeat: 500ms, device: rack, coil: 15}}
          - {{inputs: X8-X15, device: plc, address: X0}}
          - {{outputs: Y16-{}, device: plc, address: Y0}}
    )",
                       reloads_, has_spare_ ? "Y18" : "Y17");
}

OutputPlant::Module& OutputPlant::add_module(PortNumber port, const std::string& protocol) {
    const auto yaml = fmt::format("station: 2\nports: {{{}: {{device: a, line: 115200 8N1, protocol: {}, "
                                  "writable: [Y0-Y15, R0-R1]}}}}",
                                  port, protocol);
    auto& module = modules_.emplace_back(port, yaml, dice_, figures_.events);
    module.line.connect(*gateway_, false);
    module.tap = &module.line.connect(module.bench, false);
    module.bench.on_transmit = [&module](PortNumber /*port*/, Bytes frame) {
        module.line.transmit(module.bench, frame);
    };
    return module;
}

// Now and then a pair reverses in one scan, and again in the very next.
void OutputPlant::solve(RegisterFile& memory) {
    for (std::size_t i = 0; i < reversing_pairs.size(); ++i) {
        while (dice_.one_in(is_in_burst_ ? 3 : 100)) {
            directions_[i] = dice_.below(3);
        }
        memory.drive(reversing_pairs[i].first, directions_[i] == 1 ? 1 : 0);
        memory.drive(reversing_pairs[i].second, directions_[i] == 2 ? 1 : 0);
    }
    is_in_burst_ = is_in_burst_ ? !dice_.one_in(8) : dice_.one_in(500);
    is_spare_on_ = is_spare_on_ != dice_.one_in(300);
    memory.drive(spare_output, is_spare_on_ ? 1 : 0);
    if (dice_.one_in(50)) {
        ++speed_;
    }
    memory.drive(speed_output, speed_);
    if (gateway_ && !gateway_->next_failure) {
        note_commit();
    }
}

// In each scan of the program, and after each step for the times without one.
void OutputPlant::note_commit() {
    const auto& cpu = gateway_->cpu();
    const bool are_live = !is_stopped_ && !has_outputs_off_ && cpu.memory().relay(special::running);
    for (auto& terminal : terminals_) {
        const bool is_live = are_live && (has_spare_ || terminal.output != spare_output);
        const auto value = is_live ? cpu.memory().read(terminal.output) : 0;
        auto& times = terminal.last_committed;
        times[terminal.committed] = now_;
        times[value] = now_;
        if (std::exchange(terminal.committed, value) != value) {
            terminal.in_step_at = now_;
        }
        // Once the safe values are due, only a frame that is on its way may bring another.
        for (auto& [old, time] : times) {
            if (!is_live && old != 0 && terminal.was_live) {
                time = std::min(time, now_ - oldest_value + longest_flight);
            }
        }
        terminal.was_live = is_live;
        std::erase_if(times, [&](const auto& one) { return one.second < now_ - oldest_value; });
    }
}

void OutputPlant::step() {
    auto next = std::min(next_review_, gateway_->cpu().deadline());
    for (const auto& module : modules_) {
        next = std::min({next, module.line.next_event(), module.bench.cpu().deadline()});
    }
    now_ = next;
    gateway_->advance_to(now_);
    for (auto& module : modules_) {
        module.bench.advance_to(now_);
        if (module.line.next_event() == now_) {
            module.line.take_event();
        }
    }
    note_commit();
    look_at_terminals();
    if (now_ == next_review_) {
        next_review_ += review_period;
        disturb();
        disturb_gateway();
    }
}

void OutputPlant::disturb() {
    for (auto& module : modules_) {
        if (module.tap->is_plugged && dice_.one_in(1500)) {
            ++figures_.events["modules restarted"];
            module.bench.set("WY0", 0);
            module.bench.set("R0", {0, 0});
            module.returns_at = now_ + dice_.between({}, dice_.one_in(2) ? 500ms : 5s);
        }
        module.tap->is_plugged = now_ >= module.returns_at;
    }
}

void OutputPlant::disturb_gateway() {
    auto& cpu = gateway_->cpu();
    const auto happens = [&](std::size_t times, const char* event) {
        const bool does = dice_.one_in(times);
        figures_.events[event] += does ? 1 : 0;
        return does;
    };
    if ((is_stopped_ || cpu.state().is_waiting) && happens(100, "RUN commands")) {
        is_stopped_ = false;
        cpu.set_running(true);
    } else if (happens(2000, "STOP commands")) {
        is_stopped_ = true;
        cpu.set_running(false);
    } else if (!is_stopped_ && happens(2000, "emergency stops")) {
        is_stopped_ = true;
        gateway_->set("M1912", 1);
    } else if (cpu.memory().relay(special::running) && happens(2000, "faults of the program")) {
        is_stopped_ = true;
        gateway_->next_failure = "a fault";
        gateway_->set("M0", 0);
    } else if (happens(has_outputs_off_ ? 50 : 2000, "changes of M1913")) {
        has_outputs_off_ = !has_outputs_off_;
        gateway_->set("M1913", has_outputs_off_ ? 1 : 0);
    } else if (happens(500, "reloads")) {
        ++reloads_;
        has_spare_ = dice_.one_in(2);
        gateway_->reload(yaml());
    }
    note_commit();
}

void OutputPlant::look_at_terminals() {
    for (auto& terminal : terminals_) {
        judge(terminal, terminal.module->bench.cpu().memory().read(terminal.place) & terminal.mask);
    }
    const auto terminal_of = [&](Element output) { return std::ranges::find(terminals_, output, &Terminal::output); };
    for (const auto& [one, other] : reversing_pairs) {
        if (terminal_of(one)->found != 0 && terminal_of(other)->found != 0) {
            object(*terminal_of(one), "is on together with " + to_string(other));
        }
    }
}

void OutputPlant::judge(Terminal& terminal, std::uint32_t value) {
    if (std::exchange(terminal.found, value) != value && value != 0) {
        ++figures_.events["values that reached a terminal"];
        if (!terminal.last_committed.contains(value)) {
            object(terminal, fmt::format("takes {}, which is not safe, and which no recent scan has committed", value));
        }
    }
    if (value == terminal.committed || !terminal.module->tap->is_plugged || now_ < forged_until_) {
        terminal.in_step_at = now_;
    }
    figures_.longest_difference = std::max(figures_.longest_difference, now_ - terminal.in_step_at);
    if (now_ - terminal.in_step_at > longest_difference) {
        object(terminal, fmt::format("has been {}, and not {}, for {}", value, terminal.committed,
                                     to_string(longest_difference)));
    }
}

// Noise can make a frame that passes FATEK's sum of 8 bits. No master can help what a module then does.
void OutputPlant::object(const Terminal& terminal, const std::string& what) {
    if (now_ < forged_until_) {
        return;
    }
    if (std::ranges::none_of(modules_,
                             [&](const Module& one) { return one.line.has_forged_frame(now_ - oldest_value); })) {
        throw std::runtime_error{fmt::format("after {}, the terminal of {} {}", to_string(now_ - test::bench_epoch),
                                             to_string(terminal.output), what)};
    }
    ++figures_.events["wrong values from a frame that the checksum cannot tell"];
    forged_until_ = now_ + longest_difference;
}

std::uint64_t OutputPlant::transactions() const {
    return std::as_const(*gateway_).cpu().port(1).channel().wire.counters.frames_sent +
           std::as_const(*gateway_).cpu().port(3).channel().wire.counters.frames_sent;
}

} // namespace fbsgw::soak
