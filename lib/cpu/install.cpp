// How a CPU takes on a setup: at its start, and in place of another while it runs.
#include "cpu/cpu.hpp"
#include "cpu/events/plant_events.hpp"

#include <fmt/core.h>

#include <map>

namespace fbsgw {
namespace {

// A contact on M1925, which changes with every scan, needs scans to go on as they do on the PLC.
constexpr Duration free_running_scan = 10ms;

ClockTick tick_of_contacts(const std::vector<Rung>& rungs) {
    ClockTick tick;
    for (const auto& rung : rungs) {
        for (const auto* const contact : {&rung.en, &rung.pau, &rung.abt, &rung.ascii}) {
            for (const auto relay : contact->relays()) {
                tick.note_read(relay);
            }
            if (contact->reads(special::scan_toggle)) {
                tick.at_least_every(free_running_scan);
            }
        }
    }
    return tick;
}

std::string name_of_remote(const link::PortOptions& options) {
    return options.remote ? options.remote->name : "";
}

struct InstructionRow {
    const link::Instruction* instruction;
    unsigned index;

    // Null if it has not been tried.
    [[nodiscard]] const link::RowStatus* status() const {
        const auto rows = instruction->results().rows();
        return index < rows.size() && rows[index].report ? &rows[index] : nullptr;
    }

    [[nodiscard]] device::TableRow::State state() const {
        using enum device::TableRow::State;
        if (status() == nullptr) {
            return untried;
        }
        return instruction->is_up_to_date(index) ? good : stale;
    }
};

// A standby device's row may fill the same registers. They hold what the last row to succeed has read.
device::TableRow::State state_of_target(const std::vector<InstructionRow>& rows) {
    const auto rank = [](const InstructionRow& row) {
        const auto* const status = row.status();
        return std::pair{status != nullptr, status != nullptr ? status->last_success : std::nullopt};
    };
    return std::ranges::max_element(rows, {}, rank)->state();
}

// As the tables are now.
std::vector<device::TableRow> rows_of(const InstructionList& instructions) {
    std::vector<device::TableRow> rows;
    std::map<Range, std::vector<InstructionRow>> by_target;
    for (const auto& instruction : instructions.all()) {
        const auto& setup = instruction.setup();
        for (unsigned index = 0; const auto row = instruction.row_at(index); ++index) {
            const InstructionRow one{&instruction, index};
            if (row->command == link::RowCommand::read) {
                by_target[link::local_range(*row)].push_back(one);
            }
            if (index < setup.ok.size()) {
                rows.push_back({fmt::format("{}, row {}", setup.name, index), std::nullopt, setup.ok[index],
                                [one] { return one.state(); }});
            }
        }
    }
    for (const auto& [target, filling] : by_target) {
        rows.push_back({to_string(target), target, std::nullopt, std::bind_front(state_of_target, filling)});
    }
    return rows;
}

} // namespace

Cpu::Cpu(const Setup& setup, RegisterFile& memory, Host& host, Logic* program)
    : host_{host}, memory_{memory}, run_{setup.starts_in_stop, host, events_, now_},
      slaves_{{devices_.client_memory(), run_.state()}, {devices_.client_memory(), setup.counter_words}},
      modem_{add_ports(special::modem_port), host} {
    image_.add_source(output_rows_);
    lua_slot_.use(program, now_);
    install(setup, {});
    devices_.set_awaiting_first_scan(has_program());
}

Cpu::~Cpu() = default;

void Cpu::follow_demand_for_events() {
    plant_events_ = events_.is_wanted() ? std::make_unique<PlantEvents>(*this, image_) : nullptr;
}

// Returns the last of that many.
link::Port& Cpu::add_ports(std::size_t count) {
    while (ports_.size() < count) {
        auto& port = ports_.emplace_back(memory_, host_, last_port() + 1, slaves_);
        routed_requests_.emplace_back(port.channel());
    }
    return ports_[count - 1];
}

void Cpu::reload(const Setup& setup, Logic* program) {
    if (!setup.memory.equals(setup_.memory, {special::station})) {
        station_.reset(); // until R4055 defines another
    }
    modem_.set_releasing(false);
    const bool has_new_program = lua_slot_.logic() != program;
    lua_slot_.use(program, now_);
    const auto ladder_before = ladder_.version();
    const auto rewritten = setup.write_changes(setup_, memory_);
    if (has_new_program) {
        learnt_uses_ = {};
    }
    const auto driven_before = image_.driven_outputs();
    install(setup, rewritten);
    reset_abandoned_outputs(driven_before);
    if (!has_program()) {
        devices_.set_awaiting_first_scan(false);
    }
    if (has_new_program && program == nullptr) {
        devices_.end_withholding();
    }
    if ((has_new_program || ladder_.version() != ladder_before) && !has_emergency_stop_) {
        run_.state().resume_after_failure();
    }
    scan();
    keep_state(true);
}

// With its rung, an output loses whatever would switch it off.
void Cpu::reset_abandoned_outputs(const std::set<std::string>& driven_before) {
    for (auto* const output : image_.terminals().outputs) {
        const auto& setup = output->setup();
        if (!setup.safe || setup.is_driven || !driven_before.contains(setup.name)) {
            continue;
        }
        output->assigned.clear();
        if (setup.elements) {
            device::drive_cells(memory_, setup.elements->first, *setup.safe);
        }
    }
}

void Cpu::install(const Setup& setup, std::span<const Range> rewritten) {
    add_ports(setup.ports.size());
    for (PortNumber port = 1; port <= last_port(); ++port) {
        auto& channel = ports_[port - 1].channel();
        const auto options = port <= setup.ports.size() ? setup.ports[port - 1] : link::PortOptions{};
        if (options.remote != channel.options().remote) {
            channel.stations.forget();
        }
        if (!options.fitted || name_of_remote(options) != name_of_remote(channel.options())) {
            output_rows_.forget(port, now_);
        }
        ports_[port - 1].use(setup.edition, options);
    }
    slaves_.modbus.use(setup.counter_words);
    modem_.use(setup.modem);
    instructions_.replace(setup_, setup, rewritten, now_);
    const auto polled_before = setup_.polled_stations();
    setup_ = setup;
    if (learnt_uses_.is_empty() && !has_emergency_stop_) {
        replace_devices(); // as the setup has them wired
    } else {
        rewire_devices();
    }
    const auto polled = setup.polled_stations();
    for (const auto& [port, station] : polled_before) {
        if (!polled.contains({port, station})) {
            ports_[port - 1].channel().stations.unlist(station);
        }
    }
    while (ports_.size() > setup.ports.size()) {
        routed_requests_.pop_back();
        ports_.pop_back();
    }
    ladder_.use(setup_, high_speed_io_, now_);
    high_speed_io_.use(setup_);
    ladder_slot_.use(setup_.ladder.program ? &ladder_ : nullptr, now_);
    ladder_.show(state());
    install_output_rows();
    contact_tick_ = tick_of_contacts(setup.rungs);
}

void Cpu::install_output_rows() {
    output_rows_.set_has_program(has_program());
    output_rows_.owe_those([this](PortNumber port, const link::Row& row) {
        return std::ranges::none_of(instructions_.all(), [&](const link::Instruction& instruction) {
            return instruction.setup().port == port && instruction.writes_outputs_like(row);
        });
    });
}

// The emergency stop drives every Y, also those that only a client writes.
void Cpu::rewire_devices() {
    auto uses = setup_.uses;
    learnt_uses_.add_to(uses);
    if (has_emergency_stop_) {
        uses.writes.add(output_relays);
    }
    for (auto& device : setup_.devices) {
        wire(device, uses);
    }
    wire(setup_.board, uses);
    replace_devices();
}

// Only those that may own a part of it, as every request of a client asks them.
std::vector<MemoryOwner*> Cpu::owners_of_memory() {
    std::vector<MemoryOwner*> owners;
    if (!setup_.board.terminals.empty()) {
        owners.push_back(&board_);
    }
    if (!devices_.intos().is_empty()) {
        owners.push_back(&devices_.intos());
    }
    return owners;
}

void Cpu::replace_devices() {
    board_.replace(setup_.board);
    devices_.use(setup_.computed);
    if (setup_.computed || setup_.alarms) {
        devices_.use(rows_of(instructions_));
    }
    devices_.replace(setup_.devices, now_);
    devices_.disregard_changes();
    devices_.client_memory().set_owners(owners_of_memory());
    if (plant_events_) {
        plant_events_->follow_terminals();
    }
    alarms_.use(setup_.alarms, image_.terminals(), setup_.uses.writes);
}

} // namespace fbsgw
