#include "soak/gateway_files.hpp"

#include "soak/computed_watch.hpp"
#include "soak/step_watch.hpp"

#include <fmt/format.h>

namespace fbsgw::soak {
namespace {

// Each slave has the same four blocks: registers that are read at R0 and R10, relays at M0, and R20 to be written.
std::string rows_for(unsigned station, bool modbus) {
    const auto base = 100 * station;
    return fmt::format(
        "{{station: {0}, read: {1}, into: R{5}, count: 4}}, {{station: {0}, read: {2}, into: R{6}, count: 4}}, "
        "{{station: {0}, read: {3}, into: M{5}, count: 64}}, {{station: {0}, write: {4}, from: R{7}, count: 4}}, ",
        station, modbus ? "400001" : "R0", modbus ? "400011" : "R10", modbus ? "002001" : "M0",
        modbus ? "400021" : "R20", base / 8 * 8, base + 10, base + 20);
}

// As a device it has three more: R30 and R40 are read, and R50 is written.
std::string device_for(unsigned station, PortNumber port, std::string_view protocol, std::string_view more_tags = {}) {
    const auto tag = [&](unsigned address, std::string_view keys) {
        return fmt::format("{{name: r{0}, {1}{0}, type: uint64, order: CDAB, into: R{2}, {3}}}", address,
                           protocol == "fatek" ? "address: R" : "holding: ", 100 * station + address, keys);
    };
    return fmt::format(
        "{{name: s{0}, port: {1}, station: {0}, protocol: {2}, write_expiry: 3s, tags: [{3}, {4}, {5}, {6}]}}, ",
        station, port, protocol, tag(30, "every: 20ms"), tag(40, "every: 2s"), tag(50, "every: 2s, writable: true"),
        more_tags);
}

// For the computed tags: the first half of R30.
constexpr const char* version_tag = "{name: version, holding: 30, type: uint32, order: CDAB, every: 20ms}";

// The tables' own registers lie behind the ladder's.
constexpr Element table_block(unsigned station, unsigned address) {
    return ladder_block(station, address) + block_size;
}

std::string ladder_rows(std::initializer_list<unsigned> stations, bool modbus) {
    std::string rows;
    for (const auto station : stations) {
        rows += fmt::format(
            "{{station: {0}, read: {1}, into: {3}, count: 4}}, {{station: {0}, write: {2}, from: {4}, count: 4}}, ",
            station, modbus ? "400061" : "R60", modbus ? "400071" : "R70", to_string(table_block(station, 60)),
            to_string(table_block(station, 70)));
    }
    return rows;
}

// With `fallback`, the ladder runs on while its module restarts.
constexpr const char* module_device = "{name: rack, remote: rack, station: 2, every: 200ms, fallback: hold}";

// Its later lines are indented like the text that it goes into.
std::string ladder_keys(const std::string& file) {
    return fmt::format(R"(ladder: {}
        remotes: {{rack: {{protocol: fatek-udp, address: 127.0.0.1, timeout: 100ms}}}}
        io: [{{inputs: X0-X5, device: rack, address: M0}}, {{outputs: Y0-Y5, device: rack, address: Y0}}]
        tables:
          - {{sr: R5000, type: m-bus, table: [{}]}}
          - {{sr: R5200, type: clink-md0, table: [{}]}}
          - {{sr: R5400, type: m-bus, table: [{}]}})",
                       file, ladder_rows({5, 6, 7}, true), ladder_rows({8, 9}, false), ladder_rows({10, 11}, true));
}

} // namespace

// Each instruction cycles through its port's ready relay, as in the manual.
std::string gateway_ladder() {
    std::string listing = "ORG M1960 / LD OPEN / LD OPEN / FUN 150P Pt: 1 SR: R5000 WR: D200\n"
                          "ORG M1936 / LD OPEN / LD OPEN / FUN 151P Pt: 3 MD: 0 SR: R5200 WR: D220\n"
                          "ORG M1936 / LD SHORT / LD OPEN / FUN 150P Pt: 3 SR: R5400 WR: D240\n";
    const auto move = [&](Element from, Element to) {
        listing += fmt::format("ORG SHORT / FUN 103 Ts: {} Td: {} L: {}\n", to_string(from), to_string(to), block_size);
    };
    for (unsigned station = 5; station <= 11; ++station) {
        move(table_block(station, 60), ladder_block(station, 60));
        move(ladder_block(station, 70), table_block(station, 70));
    }
    return listing + step_ladder();
}

std::string gateway_yaml(const std::array<bool, port_count>& echoes, const std::string& ladder_file) {
    std::string shares;
    for (unsigned station = 1; station <= stations_on_link; ++station) {
        shares += fmt::format("{{station: {}, share: {}, count: 4}}, ", station, to_string(shared_block(station)));
    }
    const auto devices = device_for(5, 1, "modbus-rtu", version_tag) + device_for(6, 1, "modbus-rtu", version_tag) +
                         device_for(7, 1, "modbus-rtu") + device_for(8, 3, "fatek") + device_for(9, 3, "fatek") +
                         device_for(10, 3, "modbus-ascii") + device_for(11, 3, "modbus-ascii") +
                         (ladder_file.empty() ? "" : module_device);
    return fmt::format(R"(
        ports:
          1: {{device: a, line: 115200 8N1, timeout: 100ms, echo: {}, retries: 1}}
          2: {{device: b, high_speed_line: 38400 8N1, echo: {}}}
          3: {{device: c, line: 115200 8N1, timeout: 100ms, echo: {}}}
          4: {{device: d, line: 19200 8N1, timeout: 100ms, echo: {}}}
        routes: [{{unit: 5-6, port: 1}}, {{unit: 8, port: 3, protocol: fatek}}, {{unit: 10, port: 3, protocol: modbus-ascii}}]
        devices: [{}]
        tags: [{}]
        instructions:
          - {{name: M-BUS RTU, type: m-bus, port: 1, table: [{}]}}
          - {{name: MD3, type: clink-md3, port: 2, table: [{}]}}
          - {{name: MD0, type: clink-md0, port: 3, table: [{}]}}
          - {{name: M-BUS ASCII, type: m-bus, ascii: true, port: 3, table: [{}]}}
          - {{name: MD1, type: clink-md1, port: 4, en: M1900, sr: D0, wr: D100, text: "<Q00000000>", start_code: "<", end_code: ">"}}
        {}
    )",
                       echoes[0], echoes[1], echoes[2], echoes[3], devices, computed_tags(),
                       rows_for(5, true) + rows_for(6, true) + rows_for(7, true), shares,
                       rows_for(8, false) + rows_for(9, false), rows_for(10, true) + rows_for(11, true),
                       ladder_file.empty() ? "" : ladder_keys(ladder_file));
}

} // namespace fbsgw::soak
