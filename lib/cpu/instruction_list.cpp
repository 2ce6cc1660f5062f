#include "cpu/instruction_list.hpp"

namespace fbsgw {

void InstructionList::replace(const Setup& before, const Setup& setup, std::span<const Range> rewritten, Time now) {
    visited_.clear();
    ask_for_full_scan();
    // For each new rung, the instruction that already is it.
    std::vector<std::optional<std::list<link::Instruction>::iterator>> survivors(setup.rungs.size());
    std::size_t likely = 0; // a file mostly keeps its order
    const auto find_place = [&](Rung rung) {
        const auto port = rung.instruction.port;
        const auto& sr = rung.instruction.sr;
        const bool may_run_on = port <= setup.ports.size() && setup.ports[port - 1] == before.ports[port - 1] &&
                                !(sr && is_among(rewritten, sr->first));
        for (std::size_t tried = 0; may_run_on && tried < survivors.size(); ++tried) {
            const auto i = (likely + tried) % survivors.size();
            rung.instruction.name = setup.rungs[i].instruction.name; // which by default tells its place in the file
            if (!survivors[i] && rung == setup.rungs[i]) {
                likely = i + 1;
                return i;
            }
        }
        return survivors.size();
    };
    auto old = std::exchange(instructions_, {});
    auto instruction = old.begin();
    for (const auto& rung : before.rungs) {
        if (const auto place = find_place(rung); place < survivors.size()) {
            survivors[place] = instruction;
        } else {
            instruction->stop(now);
            ports_[rung.instruction.port - 1].detach(*instruction);
        }
        ++instruction;
    }
    in_ladder_.clear();
    for (std::size_t i = 0; i < survivors.size(); ++i) {
        const auto& wanted = setup.rungs[i].instruction;
        auto& port = ports_[wanted.port - 1];
        if (const auto survivor = survivors[i]) {
            instructions_.splice(instructions_.end(), old, *survivor);
            instructions_.back().rename(wanted.name);
        } else {
            port.attach(instructions_.emplace_back(wanted, port.channel()));
        }
        if (setup.rungs[i].is_in_ladder) {
            in_ladder_.push_back({&instructions_.back(), instructions_.back().inputs()});
        }
    }
}

void InstructionList::stop(Time now) {
    for (auto& instruction : instructions_) {
        instruction.stop(now);
        port_of(instruction).set_waiting(instruction, false);
    }
    for (auto& one : in_ladder_) {
        one.inputs = {};
    }
}

void InstructionList::begin_full_scan(const std::vector<Rung>& rungs) {
    next_full_scan_ = never;
    visited_.clear();
    auto rung = rungs.begin();
    auto in_ladder = in_ladder_.begin();
    for (auto& instruction : instructions_) {
        visited_.push_back({&instruction, rung->has_contacts() ? &*rung : nullptr, rung->has_only_en()});
        if (rung->is_in_ladder) {
            visited_.back().inputs = (in_ladder++)->inputs;
        }
        ++rung;
    }
}

// Every contact is read before any instruction acts, so their order in the file gives none an advantage.
unsigned InstructionList::scan(const RegisterFile& memory, bool is_full, Time now) {
    unsigned scans_needed = 0;
    for (auto& [instruction, rung, has_only_en, inputs] : visited_) {
        if (has_only_en) {
            inputs.en = rung->en.is_closed(memory);
        } else if (rung != nullptr) {
            inputs = {rung->en.is_closed(memory), rung->pau.is_closed(memory), rung->abt.is_closed(memory),
                      rung->ascii.is_closed(memory)};
        }
    }
    for (const auto& [instruction, rung, has_only_en, inputs] : visited_) {
        if (!is_full && instruction->only_notes(inputs)) {
            continue;
        }
        const bool was_waiting = instruction->is_waiting();
        if (instruction->scan(inputs, now)) {
            scans_needed = 1;
        }
        if (instruction->is_waiting() != was_waiting) {
            port_of(*instruction).set_waiting(*instruction, !was_waiting);
        }
    }
    std::erase_if(visited_, [this](const Visited& one) {
        const bool rests = one.rung == nullptr && one.instruction->is_at_rest();
        next_full_scan_ = std::min(next_full_scan_, rests ? one.instruction->next_start() : never);
        return rests;
    });
    return scans_needed;
}

unsigned InstructionList::grant_ports(Time now) {
    unsigned scans_needed = 0;
    for (auto& port : ports_) {
        if (auto* const holder = static_cast<link::Instruction*>(port.grant(now))) {
            scans_needed = std::max(scans_needed, port.channel().settings.scans_per_transaction - 1);
            if (std::ranges::find(visited_, holder, &Visited::instruction) == visited_.end()) {
                visited_.push_back({holder, nullptr});
            }
        }
    }
    return scans_needed;
}

Time InstructionList::next_scan() const {
    auto next = next_full_scan_;
    for (const auto& one : visited_) {
        next = std::min(next, one.instruction->next_start());
    }
    return next;
}

} // namespace fbsgw
