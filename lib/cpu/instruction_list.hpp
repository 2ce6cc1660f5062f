// The CPU's instructions, one for each rung, and their part of a scan.
#pragma once

#include "cpu/setup.hpp"
#include "port/port.hpp"

#include <deque>
#include <list>

namespace fbsgw {

// Most scans visit only the instructions that have contacts or are at work. A full one visits all.
class InstructionList {
public:
    explicit InstructionList(std::deque<link::Port>& ports) : ports_{ports} {}

    [[nodiscard]] const std::list<link::Instruction>& all() const { return instructions_; }

    // An instruction runs on, even in mid-transaction, unless it, its table or its port's options have changed. A full
    // scan must follow.
    void replace(const Setup& before, const Setup& setup, std::span<const Range> rewritten, Time now);
    void stop(Time now);

    // The ladder sets the inputs, and they hold until it next comes to the instruction.
    struct InLadder {
        const link::Instruction* instruction;
        link::Inputs inputs{};
    };
    [[nodiscard]] InLadder& in_ladder(std::size_t link) { return in_ladder_[link]; }

    // The parts of a scan, in this order. `rungs` stay in place until the next call. With a ladder, every scan
    // must be full.
    void begin_full_scan(const std::vector<Rung>& rungs);
    // Both return how many more scans they need, to show the edges that they have made.
    unsigned scan(const RegisterFile& memory, bool is_full, Time now);
    unsigned grant_ports(Time now);

    // When one that is not visited is due, which takes a full scan.
    [[nodiscard]] Time next_full_scan() const { return next_full_scan_; }
    void ask_for_full_scan() { next_full_scan_ = {}; }
    [[nodiscard]] Time next_scan() const;

private:
    struct Visited {
        link::Instruction* instruction;
        const Rung* rung;         // null without contacts
        bool has_only_en = false; // as most have, which saves three looks in every scan
        link::Inputs inputs{};
    };

    [[nodiscard]] link::Port& port_of(const link::Instruction& instruction) {
        return ports_[instruction.setup().port - 1];
    }

    std::deque<link::Port>& ports_;
    std::list<link::Instruction> instructions_;
    std::vector<Visited> visited_;
    std::vector<InLadder> in_ladder_;
    Time next_full_scan_{};
};

} // namespace fbsgw
