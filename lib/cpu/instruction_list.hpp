// The CPU's instructions, one for each rung, and their part of a scan.
#pragma once

#include "cpu/contact_relays.hpp"
#include "port/port.hpp"

#include <deque>
#include <list>
#include <unordered_map>

namespace fbsgw {

// Most scans visit only the instructions that are at work, and those whose contacts have a relay that has changed.
// A full one visits all.
class InstructionList {
public:
    InstructionList(RegisterFile& memory, std::deque<link::Port>& ports, link::OutputRows& output_rows)
        : memory_{memory}, ports_{ports}, output_rows_{output_rows} {}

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
    unsigned scan(bool is_full, Time now);
    unsigned grant_ports(Time now);

    // When one that is not visited is due, which takes a full scan.
    [[nodiscard]] Time next_full_scan() const { return next_full_scan_; }
    void ask_for_full_scan() { next_full_scan_ = {}; }
    [[nodiscard]] Time next_scan() const;

private:
    struct Entry {
        link::Instruction* instruction;
        const Rung* rung = nullptr; // null without contacts
        link::Inputs inputs{};
        // In a scan: its place in the file. One without contacts that wakes between full scans goes behind the others.
        std::size_t order = 0;
        bool is_visited = false;
        bool has_new_inputs = false;
    };

    void make_entries(const std::vector<Rung>& rungs);
    void visit(Entry& entry);
    void read_contacts();
    void drop_resting();

    [[nodiscard]] link::Port& port_of(const link::Instruction& instruction) {
        return ports_[instruction.setup().port - 1];
    }

    RegisterFile& memory_;
    std::deque<link::Port>& ports_;
    link::OutputRows& output_rows_;
    std::list<link::Instruction> instructions_;
    std::vector<Entry> entries_; // in the same order
    std::unordered_map<const link::PortUser*, Entry*> entry_of_;
    std::vector<Entry*> visited_; // sorted by their `order`
    std::size_t next_order_ = 0;
    ContactRelays relays_;
    std::vector<InLadder> in_ladder_;
    Time next_full_scan_{};
};

} // namespace fbsgw
