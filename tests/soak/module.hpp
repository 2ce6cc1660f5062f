// An I/O module at the far end of a bad line, which restarts now and then.
#pragma once

#include "soak/bad_line.hpp"

namespace fbsgw::soak {

class Module {
public:
    // The file of a module that has its line on this port.
    static std::string yaml(PortNumber port, const std::string& protocol) {
        return fmt::format("station: 2\nports: {{{}: {{device: a, line: 115200 8N1, protocol: {}, "
                           "writable: [Y0-Y15, R0-R1]}}}}",
                           port, protocol);
    }

    Module(BadLine& line, test::Bench& bench, PortNumber port) : line_{line}, tap_{line.connect(bench, false, port)} {
        bench.on_transmit = [&line, &bench](PortNumber /*port*/, Bytes frame) { line.transmit(bench, frame); };
    }

    // A restart clears the terminals, and takes up to 5 s.
    void disturb(Dice& dice, Time now, Tally& faults) {
        if (tap_.is_plugged && dice.one_in(1500)) {
            ++faults["modules restarted"];
            tap_.bench.advance_to(now);
            tap_.bench.set("WY0", 0);
            tap_.bench.set("R0", {0, 0});
            returns_at_ = now + dice.between({}, dice.one_in(2) ? 500ms : 5s);
        }
        tap_.is_plugged = now >= returns_at_;
    }

    [[nodiscard]] BadLine& line() const { return line_; }
    [[nodiscard]] test::Bench& bench() const { return tap_.bench; }
    [[nodiscard]] bool is_plugged() const { return tap_.is_plugged; }

private:
    BadLine& line_;
    BadLine::Tap& tap_;
    Time returns_at_{};
};

} // namespace fbsgw::soak
