// What an instruction shows the program: its work registers WR, ACT, ERR and DN, and the port's finished relay.
#pragma once

#include "instruction/engine.hpp"
#include "instruction/setup.hpp"

namespace fbsgw::link {

inline void drive_output(RegisterFile& memory, const std::optional<Element>& relay, bool on) {
    if (relay) {
        memory.drive(*relay, on ? 1 : 0);
    }
}

class Outputs {
public:
    struct Flags {
        bool is_waiting = false;
        bool has_run = false;
        bool act = false;
        bool err = false;
        bool dn = false;
    };

    Outputs(const InstructionSetup& setup, Channel& channel);
    Outputs(const Outputs&) = delete;
    Outputs& operator=(const Outputs&) = delete;

    // WR+8 and on, for MD1 and MD2.
    [[nodiscard]] Words message_store() const { return work_.subspan(work_registers); }

    void show(const Report& report);
    void show(Flags flags);
    void show_finished(bool finished);

private:
    const InstructionSetup& setup_;
    Channel& channel_;
    std::vector<std::uint16_t> own_work_; // without a `wr`
    Words work_;
};

} // namespace fbsgw::link
