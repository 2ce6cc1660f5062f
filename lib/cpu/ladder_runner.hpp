// The ladder program's part of the CPU: its start, its scan, and the special relays and registers that come with it.
#pragma once

#include "cpu/instruction_list.hpp"
#include "cpu/ladder_memory.hpp"

namespace fbsgw {

namespace ladder {
class Interpreter;
}

class LadderRunner {
public:
    LadderRunner(RegisterFile& memory, InstructionList& instructions, const std::deque<link::Port>& ports);
    LadderRunner(const LadderRunner&) = delete;
    LadderRunner& operator=(const LadderRunner&) = delete;
    ~LadderRunner();

    // The running program with its comments, its live state and its scan times. Null without a ladder.
    [[nodiscard]] const ladder::Interpreter* interpreter() const { return interpreter_.get(); }
    // Counts the changes of the program, so that a view knows when to draw it again.
    [[nodiscard]] unsigned version() const { return version_; }

    // Between two scans, once the instructions are those of `setup`. A program that is the same runs on undisturbed.
    void use(const Setup& setup, Time now);
    // The change to RUN. All that is not retentive goes back to its value in `start_up`.
    void start(const RegisterFile& start_up);
    void show(const RunState& state);

    // Why the CPU must stop.
    struct Halt {
        std::string cause;
        bool is_fault = true;
    };
    std::optional<Halt> scan(Time now);

    // Whether the last scan has seen an edge of FUN150 or FUN151, which the networks above it have yet to see.
    [[nodiscard]] bool needs_another_scan() const;
    [[nodiscard]] Time next_scan() const;

private:
    class Links;

    void show_replies();
    [[nodiscard]] std::optional<Halt> follow_emergency_stop();

    RegisterFile& memory_;
    const std::deque<link::Port>& ports_;
    std::unique_ptr<Links> links_;
    std::unique_ptr<ladder::Interpreter> interpreter_;
    LadderMemory areas_;
    Duration scan_time_{};
    unsigned version_ = 0;
    bool is_first_scan_ = true;
    Time last_scan_{};
    std::array<std::uint64_t, port_count> replies_{};
};

} // namespace fbsgw
