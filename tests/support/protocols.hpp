// The same few exchanges in each protocol that has masters and slaves. Register 0 holds 42, and register 100 holds 99.
#pragma once

#include "support/frames.hpp"

#include <fmt/core.h>

namespace fbsgw::test {

struct TestedProtocol {
    std::string protocol; // as a port's key
    std::string type;     // as an instruction's
    Frame (*frame)(std::string_view);

    [[nodiscard]] bool is_fatek() const { return frame == fatek_frame; }

    [[nodiscard]] Frame read(unsigned station, unsigned address, unsigned count = 1) const {
        return frame(is_fatek() ? fmt::format("{:02X}46{:02X}R{:05}", station, count, address)
                                : fmt::format("{:02X} 03 {:04X} {:04X}", station, address, count));
    }
    [[nodiscard]] Frame value(unsigned station, unsigned number, unsigned count = 1) const {
        const auto data = repeated(fmt::format("{:04X}", number), count);
        return frame(is_fatek() ? fmt::format("{:02X}460{}", station, data)
                                : fmt::format("{:02X} 03 {:02X} {}", station, 2 * count, data));
    }
    [[nodiscard]] Frame refusal() const { return frame(is_fatek() ? "0146A" : "01 83 02"); }
    // Of 5 to register 1.
    [[nodiscard]] Frame write(unsigned station) const {
        return frame(is_fatek() ? fmt::format("{:02X}4701R000010005", station)
                                : fmt::format("{:02X} 06 0001 0005", station));
    }
    [[nodiscard]] Frame written() const { return is_fatek() ? frame("01470") : write(1); }

    // The same as rows of a table. The write needs D0 to hold 5.
    [[nodiscard]] std::string read_row(unsigned station, unsigned address, const std::string& rest) const {
        return fmt::format("{{station: {}, read: {}{}, {}}},", station, is_fatek() ? "R" : "",
                           is_fatek() ? address : 400001 + address, rest);
    }
    [[nodiscard]] std::string write_row(unsigned station) const {
        return fmt::format("{{station: {}, {}, from: D0}},", station,
                           is_fatek() ? "write: R1" : "write_single: 400002");
    }

    // Whole files, for port 2.
    [[nodiscard]] std::string master(const std::string& rows, const std::string& port_keys = {},
                                     const std::string& keys = {}) const {
        return fmt::format("station: 99\nports: {{2: {{device: a, line: 9600 8N1, {}}}}}\nmemory: {{D0: 5}}\n"
                           "instructions: [{{type: {}, port: 2, wr: D100, table: [{}], {}}}]\n",
                           port_keys, type, rows, keys);
    }
    [[nodiscard]] std::string slave(unsigned station, const std::string& port_keys = {}) const {
        return fmt::format("station: {}\nports: {{2: {{device: a, line: 9600 8N1, protocol: {}, {}}}}}\nmemory: {{R0: "
                           "42, R100: 99}}\n",
                           station, protocol, port_keys);
    }
};

inline std::vector<TestedProtocol> tested_protocols() {
    return {{"modbus-rtu", "m-bus", rtu},
            {"modbus-ascii", "m-bus, ascii: true", ascii},
            {"fatek", "clink-md0", fatek_frame}};
}

} // namespace fbsgw::test

// A test case that runs once for each protocol, which it knows as `tested`.
#define FOR_EACH_PROTOCOL(name) FOR_EACH_PROTOCOL_AS(DOCTEST_ANONYMOUS(in_protocol_), name)
#define FOR_EACH_PROTOCOL_AS(function, name)                                                                           \
    static void function(const TestedProtocol& tested);                                                                \
    TEST_CASE(name) {                                                                                                  \
        for (const auto& tested : tested_protocols()) {                                                                \
            INFO(tested.protocol);                                                                                     \
            function(tested);                                                                                          \
        }                                                                                                              \
    }                                                                                                                  \
    static void function(const TestedProtocol& tested)
