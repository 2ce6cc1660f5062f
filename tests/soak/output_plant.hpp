// A gateway whose program drives two modules on bad lines, through stops, faults, reloads and the modules' restarts.
//
//   port 1   Modbus RTU: Y0-Y3 on coils, Y8-Y9 in a register, R3904      port 3   FATEK: Y16-Y17, and perhaps Y18
//
// The reversing pairs are Y0 and Y1, side by side; Y2 and Y8, in two tables; and Y3 and Y16, on two lines.
#pragma once

#include "soak/terminal_watch.hpp"

namespace fbsgw::soak {

class OutputPlant {
public:
    explicit OutputPlant(std::uint32_t seed);

    // Throws std::runtime_error at a wrong terminal.
    void step();
    [[nodiscard]] std::uint64_t transactions() const;
    [[nodiscard]] const Tally& events() const { return events_; }
    [[nodiscard]] Duration longest_difference() const { return terminals_.longest_difference(); }

private:
    [[nodiscard]] std::string yaml() const;
    Module& add_module(PortNumber port, const std::string& protocol);
    void solve(RegisterFile& memory);
    void note_commit();
    void disturb_gateway();

    Dice dice_;
    Tally events_;
    Time now_ = test::bench_epoch;
    Time next_review_ = now_;

    // What the plant has done to the gateway, by which it knows what the terminals should have.
    bool is_stopped_ = false;
    bool has_outputs_off_ = false;
    bool has_spare_ = true;
    unsigned reloads_ = 0;
    std::array<std::size_t, 3> directions_{}; // of each pair: 0 is off
    bool is_in_burst_ = false;
    bool is_spare_on_ = false;
    std::uint16_t speed_ = 0;

    std::list<BadLine> lines_;
    std::list<test::Bench> benches_;
    std::list<Module> modules_;
    TerminalWatch terminals_{events_};
    std::unique_ptr<test::Bench> gateway_;
};

} // namespace fbsgw::soak
