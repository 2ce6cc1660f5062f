#include "fbsctl/versions/changes/disturbances.hpp"

#include "cpu/cpu.hpp"
#include "fbsctl/versions/changes/switching.hpp"
#include "memory/special.hpp"

namespace fbsgw::ctl {
namespace {

class UnconnectedHost final : public Host {
public:
    Time transmit(PortNumber /*port*/, Bytes /*frame*/) override { return {}; }
    void configure(PortNumber /*port*/, const Line& /*line*/) override {}
    void report(Severity /*severity*/, std::string_view /*text*/) override {}
    void set_dtr(PortNumber /*port*/, bool /*on*/) override {}
    std::optional<bool> carrier(PortNumber /*port*/) override { return std::nullopt; }
};

struct RehearsedOutput {
    process::TerminalSetup setup;
    bool is_released;
};

std::vector<RehearsedOutput> outputs_in(const Cpu& cpu) {
    std::vector<RehearsedOutput> outputs;
    for (const auto* const output : cpu.image().terminals().outputs) {
        outputs.push_back({output->setup(), output->is_released()});
    }
    return outputs;
}

// The outputs of a CPU that has been reloaded.
class ReloadedOutputs {
public:
    ReloadedOutputs(const Cpu& cpu, SwitchingCauses causes) : causes_{std::move(causes)} {
        for (auto& [setup, is_released] : outputs_in(cpu)) {
            if (is_released) {
                removed_.insert(setup.name);
            } else {
                present_.emplace(setup.name, std::move(setup));
            }
        }
    }

    // Empty for none.
    [[nodiscard]] std::string effect_on(const RehearsedOutput& before) const {
        const auto& name = before.setup.name;
        const auto after = present_.find(name);
        const bool goes_safe = before.setup.safe && (before.is_released || removed_.contains(name));
        if (after == present_.end()) {
            return goes_safe ? "goes safe, and is no longer an output" : "is no longer an output";
        }
        if (goes_safe) {
            return before.is_released ? "goes safe while its port is closed" : "moves, and its old terminal goes safe";
        }
        if (before.setup.safe && before.setup.is_driven && !after->second.is_driven) {
            return "goes safe, as the program no longer drives it";
        }
        if (before.setup.device != after->second.device || before.setup.address != after->second.address) {
            return "is on another terminal, or its terminal has another name";
        }
        auto switching = causes_.of(name, after->second.elements);
        if (before.setup.safe == after->second.safe) {
            return switching;
        }
        return "gets another safe value" + (switching.empty() ? "" : ", and " + switching);
    }

    [[nodiscard]] std::vector<Disturbance> disturbances(const std::vector<RehearsedOutput>& before) const {
        std::vector<Disturbance> found;
        std::set<std::string> known;
        for (const auto& output : before) {
            known.insert(output.setup.name);
            if (auto effect = effect_on(output); !effect.empty()) {
                found.push_back({"output", output.setup.name, std::move(effect)});
            }
        }
        ElementSet wired;
        for (const auto& [name, setup] : present_) {
            if (!known.contains(name)) {
                found.push_back({"output", name, "is new"});
            }
            if (setup.elements) {
                wired.add(*setup.elements);
            }
        }
        // A table row or a client may take any other Y to the plant.
        for (unsigned number = 0; number < output_relays.count; ++number) {
            const Range relay{Y(number)};
            const auto name = to_string(relay);
            auto switching = causes_.of(name, relay);
            if (!switching.empty() && !wired.overlaps(relay) && !known.contains(name)) {
                found.push_back({"output", name, std::move(switching)});
            }
        }
        return found;
    }

private:
    SwitchingCauses causes_;
    std::map<std::string, process::TerminalSetup> present_;
    std::set<std::string> removed_;
};

std::string label_of_port(const Cpu& cpu, PortNumber number) {
    const auto& remote = cpu.setup().ports[number - 1].remote;
    return remote ? remote->name : std::to_string(number);
}

// A table row that writes Y.
struct RehearsedRow {
    std::string port; // its label
    link::Row row;

    bool operator==(const RehearsedRow&) const = default;
};

std::vector<RehearsedRow> output_rows_in(const Cpu& cpu) {
    std::vector<RehearsedRow> rows;
    for (const auto& instruction : cpu.instructions()) {
        for (unsigned index = 0; index < link::most_rows; ++index) {
            if (const auto row = instruction.row_at(index); row && writes_from_outputs(*row)) {
                rows.push_back({label_of_port(cpu, instruction.setup().port), *row});
            }
        }
    }
    return rows;
}

// Only with a program do rows go safe.
void add_changed_rows(const std::vector<RehearsedRow>& before, const std::vector<RehearsedRow>& after,
                      const std::vector<std::string>& closed_ports, bool has_program, std::vector<Disturbance>& found) {
    const auto add = [&](const RehearsedRow& one, const char* effect) {
        found.push_back({"output", to_string(local_range(one.row)), effect});
    };
    for (const auto& old : before) {
        const auto has_its_target = [&](const RehearsedRow& other) {
            return other.port == old.port && have_same_target(other.row, old.row);
        };
        if (has_program && std::ranges::none_of(after, has_its_target)) {
            add(old, "goes safe, as its table row is changed or removed");
        } else if (std::ranges::count(after, old) == 0) {
            add(old, "is no longer sent by its table row");
        } else if (has_program && std::ranges::count(closed_ports, old.port) != 0) {
            add(old, "goes safe while its port is closed");
        }
    }
    for (const auto& row : after) {
        if (std::ranges::count(before, row) == 0) {
            add(row, "is sent by a new or changed table row");
        }
    }
}

std::vector<Disturbance> close_ports(Cpu& cpu, const Setup& after, const std::vector<std::string>& closed) {
    std::vector<Disturbance> found;
    for (PortNumber number = 1; number <= cpu.last_port(); ++number) {
        const auto& options = cpu.setup().ports[number - 1];
        const auto* const kind = options.remote ? "remote" : "port";
        const auto label = label_of_port(cpu, number);
        const auto wanted = number <= after.ports.size() ? after.ports[number - 1] : link::PortOptions{};
        if (std::ranges::count(closed, label) != 0) {
            found.push_back({kind, label, wanted.fitted ? "is closed, and opened again" : "is closed"});
            cpu.release_outputs(number);
        } else if (options.fitted && options != wanted) {
            found.push_back({kind, label, "stays open, with other settings"});
        }
    }
    return found;
}

} // namespace

std::vector<Disturbance> rehearse_reload(config::Config& before, config::Config& after,
                                         const std::vector<std::string>& closed_ports) {
    before.setup.starts_in_stop = true;
    UnconnectedHost host;
    const auto memory = std::make_unique<RegisterFile>(before.setup.memory);
    const auto cpu = std::make_unique<Cpu>(before.setup, *memory, host, nullptr);
    config::keep_remotes_in_place(after, cpu->setup().ports);
    const auto ports = close_ports(*cpu, after.setup, closed_ports);
    const auto outputs = outputs_in(*cpu);
    const auto rows = output_rows_in(*cpu);
    const auto ladder_before = cpu->ladder().version();
    // The new ones are made while the old ones live, so an address tells them apart.
    std::vector<std::pair<const link::Instruction*, std::string>> instructions;
    for (const auto& instruction : cpu->instructions()) {
        instructions.emplace_back(&instruction, instruction.name());
    }
    const auto overwritten = after.setup.write_changes(before.setup, *memory);

    cpu->reload(after.setup, nullptr);

    auto found = ReloadedOutputs{*cpu, {before, after, overwritten}}.disturbances(outputs);
    add_changed_rows(rows, output_rows_in(*cpu), closed_ports, before.program || before.setup.ladder.program, found);
    std::ranges::stable_sort(found, {}, &Disturbance::effect);
    found.insert(found.end(), ports.begin(), ports.end());
    std::set<const link::Instruction*> running_on;
    for (const auto& instruction : cpu->instructions()) {
        running_on.insert(&instruction);
    }
    for (const auto& [instruction, name] : instructions) {
        if (!running_on.contains(instruction)) {
            found.push_back({"instruction", name, "restarts, or is removed"});
        }
    }
    for (const auto range : overwritten) {
        found.push_back({"memory", to_string(range), "gets the file's values"});
    }
    if (cpu->ladder().version() != ladder_before) {
        found.push_back(
            {"ladder", "", after.setup.ladder.program ? "the new one takes over between two scans" : "ends"});
    }
    if (before.program != after.program) {
        found.push_back({"program", "", after.program ? "starts with a first scan" : "ends"});
    }
    return found;
}

} // namespace fbsgw::ctl
