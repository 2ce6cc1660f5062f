// The ladder program's part of the CPU: its start, its scan, and the special relays and registers that come with it.
#pragma once

#include "cpu/first_writes.hpp"
#include "cpu/instruction_list.hpp"
#include "cpu/ladder_memory.hpp"

namespace fbsgw {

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
    // The next scan is a first one.
    void start();
    void show(const RunState& state);

    // Returns the cause of a failure, which stops the CPU.
    std::optional<std::string> scan(Time now);
    // After a scan: visits the settings that it has written for the first time in this RUN.
    void take_first_writes(const std::function<void(Range)>& visit);

    // Whether the last scan has seen an edge of FUN150 or FUN151, which the networks above it have yet to see.
    [[nodiscard]] bool needs_another_scan() const;
    [[nodiscard]] Time next_scan() const;

private:
    class Links;

    void show_replies();

    RegisterFile& memory_;
    const std::deque<link::Port>& ports_;
    std::unique_ptr<Links> links_;
    std::unique_ptr<ladder::Interpreter> interpreter_;
    LadderMemory areas_;
    FirstWrites first_writes_;
    Duration scan_time_{};
    unsigned version_ = 0;
    bool is_first_scan_ = true;
    Time last_scan_{};
    std::array<std::uint64_t, port_count> replies_{};
};

} // namespace fbsgw
