// Ties the board's edges to the counters, and to the ladder's interrupts and FUN 83. It also serves FUN 74, 92 and 93.
#pragma once

#include "cpu/ladder/ladder_runner.hpp"
#include "cpu/run_control.hpp"
#include "ladder/hardware.hpp"
#include "process/counting/counter.hpp"

namespace fbsgw {

// An interrupt's routine runs at its edge, between two scans. So the next edge finds the preset that it has set.
class HighSpeedIo final : public process::EdgeListener, public ladder::Hardware {
public:
    // `now` is the CPU's clock.
    HighSpeedIo(RegisterFile& memory, process::Board& board, LadderRunner& ladder, const LogicSlot& ladder_slot,
                RunControl& run, const Time& now);

    // Once the board and the ladder have that setup. A counter that stays keeps its count.
    void use(const Setup& setup);
    // Before the ladder is solved, and when it stops.
    void follow_execution() {
        for (auto* const counter : in_use_) {
            // Without a ladder that could run FUN 92, the registers show the count.
            counter->set_in_chip(run_.executes() && ladder_uses_.counters_in_chip[counter->setup().number]);
        }
    }
    // At the end of the scan.
    void follow_relays() { std::ranges::for_each(in_use_, &process::Counter::follow_relays); }
    // For a save. FBs manual, FUN 93: the PLC does that when its power fails.
    void copy_counts_to_registers();

    // By their numbers.
    [[nodiscard]] const auto& counters() const { return counters_; }
    // By FUN 146, which stops HSC4-HSC7. The others only lose their interrupt.
    [[nodiscard]] bool is_stopped(unsigned counter) const;

    void take_edge(Element input, process::InputEdge edge) override;

    [[nodiscard]] std::uint32_t count(unsigned counter) const override;
    void set_count(unsigned counter, std::uint32_t value) override;
    void set_preset(unsigned counter, std::uint32_t value) override;
    [[nodiscard]] bool has_terminal(Element relay) const override { return wiring_.has(relay); }
    void refresh(Range relays) override;

private:
    [[nodiscard]] bool takes_interrupts() const;
    void raise(unsigned interrupt);
    void count_edge(Element input);

    RegisterFile& memory_;
    process::Board& board_;
    LadderRunner& ladder_;
    const LogicSlot& ladder_slot_;
    RunControl& run_;
    const Time& now_;

    std::array<std::optional<process::Counter>, special::counters.size()> counters_;
    std::vector<process::Counter*> in_use_;
    ladder::BoardWiring wiring_;
    ladder::BoardUses ladder_uses_;
    bool is_between_scans_ = false;
};

} // namespace fbsgw
