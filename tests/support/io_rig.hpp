// A ladder and the I/O module `rack`, whose inputs are the cells from 100 on, and whose relays are those from 0 on.
#pragma once

#include "support/device_rig.hpp"
#include "support/temporary_file.hpp"

#include <fmt/core.h>

namespace fbsgw::test {

inline constexpr const char* sealed_in = "ORG X0 / OR Y0 / AND NOT X1 / OUT Y0";

// The rack is station 1, and the drive station 2.
inline std::string rack_with(const std::string& io = {}, const std::string& rack_keys = {},
                             const std::string& drive = {}) {
    return fmt::format(
        "devices: [{{name: rack, port: 2, station: 1, {}}}, {}]\n"
        "io: [{{inputs: X0-X7, device: rack, discrete: 100}}, {{outputs: Y0-Y7, device: rack, coil: 0}}, {}]\n",
        rack_keys, drive.empty() ? "" : "{name: drive, port: 2, station: 2, " + drive + '}', io);
}

struct IoRigFile {
    TemporaryFile listing;
};

class IoRig : private IoRigFile, public DeviceRig {
public:
    explicit IoRig(const std::string& ladder, const std::string& yaml = rack_with())
        : IoRigFile{TemporaryFile{ladder}}, DeviceRig{with_ladder(yaml, listing)} {
        rack.turn_round = drive.turn_round = 2ms;
    }

    void reload(const std::string& yaml) { bench.reload(with_ladder(yaml, listing)); }
    void reload(const std::string& ladder, const std::string& yaml) {
        listing.write(ladder);
        reload(yaml);
    }

    void press(unsigned input) {
        rack.cells[100 + input] = 1;
        advance(300ms);
        rack.cells[100 + input] = 0;
        advance(300ms);
    }

    // Of `sealed_in`, once the program runs.
    void start_pump() {
        advance(1s);
        press(0);
        requests.clear();
    }

    // Lets time pass, and says whether the condition has held at every moment.
    bool holds_for(Duration length, const std::function<bool()>& condition) {
        bool has_held = condition();
        for (const auto end = bench.now() + length; bench.now() < end; has_held = has_held && condition()) {
            advance(5ms);
        }
        return has_held;
    }

    [[nodiscard]] bool is_on(unsigned relay = 0) { return rack.cells[relay] != 0; }
    [[nodiscard]] bool is_waiting() const { return bench.cpu().state().is_waiting; }

    ModbusStation& rack = stations[1];
    ModbusStation& drive = stations[2];

private:
    static std::string with_ladder(const std::string& yaml, const TemporaryFile& file) {
        return fmt::format("{}\nladder: {}\n", yaml, file.path());
    }
};

inline bool is_write(const ModbusRequest& request) {
    return !request.values.empty();
}

// For ModbusStation::hears and answers.
inline std::function<bool(const ModbusRequest&)> but_for_next_writes(unsigned count) {
    return [count](const ModbusRequest& request) mutable {
        const bool is_lost = is_write(request) && count != 0;
        count -= is_lost ? 1 : 0;
        return !is_lost;
    };
}

} // namespace fbsgw::test
