// What the change to RUN and the relays M1914-M1917 clear, for a ladder program.
#pragma once

#include "cpu/setup.hpp"

namespace fbsgw {

// It leaves alone the inputs, the special areas, disabled relays, ROR, the file's tables, and a tag's `into` and `ok`.
// A cleared `into` would be written to its device.
class LadderMemory {
public:
    LadderMemory() = default;
    explicit LadderMemory(const Setup& setup);

    void reset_non_retentive(RegisterFile& memory, const RegisterFile& start_up) const;
    void follow_clear_relays(RegisterFile& memory) const;

private:
    // In the order of M1914-M1917: relays that are not retentive, relays that are, and registers likewise.
    std::array<std::vector<Range>, special::clear_memory.count> parts_;
};

} // namespace fbsgw
