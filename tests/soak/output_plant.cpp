#include "soak/output_plant.hpp"

namespace fbsgw::soak {
namespace {

constexpr Duration module_timeout = 100ms;
constexpr Duration review_period = 10ms;

constexpr std::array<std::pair<Element, Element>, 3> reversing_pairs{{{Y(0), Y(1)}, {Y(2), Y(8)}, {Y(3), Y(16)}}};
constexpr Element spare_output = Y(18);
constexpr Element speed_output = R(3904);

} // namespace

OutputPlant::OutputPlant(std::uint32_t seed) : dice_{seed} {
    gateway_ = std::make_unique<test::Bench>(yaml(), [this](RegisterFile& memory) { solve(memory); });
    const auto& rack = add_module(1, "modbus-rtu");
    const auto& plc = add_module(3, "fatek");
    gateway_->on_transmit = [this, &rack, &plc](PortNumber port, Bytes frame) {
        (port == 1 ? rack : plc).line().transmit(*gateway_, frame);
    };
    for (unsigned i = 0; i < 4; ++i) {
        terminals_.add(Y(i), rack, Y(i));
    }
    terminals_.add(Y(8), rack, R(0), 1);
    terminals_.add(speed_output, rack, R(1));
    terminals_.add(Y(16), plc, Y(0));
    terminals_.add(spare_output, plc, Y(2));
    for (const auto& [one, other] : reversing_pairs) {
        terminals_.add_reversing_pair(one, other);
    }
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

Module& OutputPlant::add_module(PortNumber port, const std::string& protocol) {
    auto& line = lines_.emplace_back(port, module_timeout, dice_, events_);
    line.connect(*gateway_, false);
    return modules_.emplace_back(line, benches_.emplace_back(Module::yaml(port, protocol)), port);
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
    const auto value_of = [&](Element output) -> std::optional<std::uint32_t> {
        if (are_live && (has_spare_ || output != spare_output)) {
            return cpu.memory().read(output);
        }
        return std::nullopt;
    };
    terminals_.note_commit(value_of, now_);
}

void OutputPlant::step() {
    auto next = std::min(next_review_, gateway_->cpu().deadline());
    for (const auto& module : modules_) {
        next = std::min({next, module.line().next_event(), module.bench().cpu().deadline()});
    }
    now_ = next;
    gateway_->advance_to(now_);
    for (const auto& module : modules_) {
        module.bench().advance_to(now_);
        if (module.line().next_event() == now_) {
            module.line().take_event();
        }
    }
    note_commit();
    terminals_.look();
    if (now_ == next_review_) {
        next_review_ += review_period;
        for (auto& module : modules_) {
            module.disturb(dice_, now_, events_);
        }
        disturb_gateway();
    }
}

void OutputPlant::disturb_gateway() {
    auto& cpu = gateway_->cpu();
    const auto happens = [&](std::size_t times, const char* event) {
        const bool does = dice_.one_in(times);
        events_[event] += does ? 1 : 0;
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

std::uint64_t OutputPlant::transactions() const {
    return std::as_const(*gateway_).cpu().port(1).channel().wire.counters.frames_sent +
           std::as_const(*gateway_).cpu().port(3).channel().wire.counters.frames_sent;
}

} // namespace fbsgw::soak
