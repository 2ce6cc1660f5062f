// A gateway whose program drives two modules on bad lines, through stops, faults, reloads and the modules' restarts.
//
//   port 1   Modbus RTU: Y0-Y3 on coils, Y8-Y9 in a register, R3904      port 3   FATEK: Y16-Y17, and perhaps Y18
//
// The reversing pairs are Y0 and Y1, side by side; Y2 and Y8, in two tables; and Y3 and Y16, on two lines.
#pragma once

#include "soak/bad_line.hpp"

namespace fbsgw::soak {

// How long a module that is plugged in may differ from what it should have.
inline constexpr Duration longest_difference = 10s;

struct OutputFigures {
    Tally events;
    Duration longest_difference{};
};

class OutputPlant {
public:
    explicit OutputPlant(std::uint32_t seed);

    // Throws std::runtime_error if a terminal takes a value that is neither committed nor safe, if a reversing pair
    // overlaps, or if a terminal differs for too long.
    void step();
    [[nodiscard]] std::uint64_t transactions() const;
    [[nodiscard]] const OutputFigures& figures() const { return figures_; }

private:
    struct Module {
        Module(PortNumber port, const std::string& yaml, Dice& dice, Tally& faults);

        BadLine line;
        test::Bench bench;
        BadLine::Tap* tap = nullptr;
        Time returns_at{}; // after a restart
    };

    struct Terminal {
        Element output;
        Module* module;
        Element place; // in the module
        unsigned mask = 0xFFFF;

        std::uint32_t committed = 0;
        std::uint32_t found = 0;
        bool was_live = false;
        Time in_step_at = test::bench_epoch;
        std::map<std::uint32_t, Time> last_committed{}; // each value, while it may still arrive
    };

    [[nodiscard]] std::string yaml() const;
    Module& add_module(PortNumber port, const std::string& protocol);
    void solve(RegisterFile& memory);
    void note_commit();
    void disturb();
    void disturb_gateway();
    void look_at_terminals();
    void judge(Terminal& terminal, std::uint32_t value);
    void object(const Terminal& terminal, const std::string& what);

    Dice dice_;
    OutputFigures figures_;
    Time now_ = test::bench_epoch;
    Time next_review_ = now_;
    Time forged_until_{};

    // What the plant has done to the gateway, by which it knows what the terminals should have.
    bool is_stopped_ = false;
    bool has_outputs_off_ = false;
    bool has_spare_ = true;
    unsigned reloads_ = 0;
    std::array<std::size_t, 3> directions_{}; // of each pair: 0 is off
    bool is_in_burst_ = false;
    bool is_spare_on_ = false;
    std::uint16_t speed_ = 0;

    std::list<Module> modules_;
    std::vector<Terminal> terminals_;
    std::unique_ptr<test::Bench> gateway_;
};

} // namespace fbsgw::soak
