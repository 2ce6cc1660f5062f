// Whole CPUs at the mercy of their lines and their registers. The bench throws if one of them would spin.
#include "base/checksum.hpp"
#include "base/hex.hpp"
#include "fuzz/targets.hpp"

namespace fbsgw::fuzz {
namespace {

using test::Bench;
using test::Frame;

// Gives bytes the marks and the check value that take them past the framer.
using Sealer = Frame (*)(Bytes);

Frame with_crc(Bytes message) {
    Buffer frame;
    modbus::rtu::encode(message, frame);
    return Frame{frame.bytes()};
}

Frame with_lrc(Bytes message) {
    Buffer frame;
    modbus::ascii::encode(message, frame);
    return Frame{frame.bytes()};
}

Frame with_sum(Bytes characters) {
    return test::fatek_frame(as_text(characters));
}

Frame with_line_ends(Bytes characters) {
    return test::text("\r\n") + Frame{characters} + test::text("\r\n");
}

Frame with_codes(Bytes characters) {
    return test::marked(as_text(characters));
}

void act_on_line(Bench& bench, PortNumber port, unsigned action, Sealer seal, Input& input) {
    switch (action) {
    case 0: bench.receive(port, Frame{input.take(1 + input.byte())}); break;
    case 1:
    case 2: bench.receive(port, seal(input.take(input.byte()))); break;
    case 3: bench.receive(port, bench.sent(port)); break;
    case 4: bench.receive(port, Frame{input.take(1)}, link::LineError::parity); break;
    case 5: bench.receive(port, test::text(test::repeated(as_text(input.take(20)), 220))); break;
    case 6:
        bench.cpu().set_online(port, false);
        bench.advance(input.pause());
        bench.cpu().set_online(port, true);
        bench.cpu().advance();
        break;
    default:
        // Time is what an input costs.
        bench.advance(bench.now() < test::bench_epoch + 10s ? input.pause() : 1ms);
    }
}

void play(Bench& bench, Sealer seal, Input& input) {
    while (!input.empty()) {
        const auto choice = input.byte();
        act_on_line(bench, 1 + choice % port_count, choice / port_count % 8, seal, input);
    }
}

// Slaves on ports 1 and 2, and masters on 3 and 4. Port 1 may not change a setting, and so must always recover.
Setup slaves_and_masters(const std::string& protocol, const std::string& type, const std::string& rows) {
    return test::config_of(fmt::format(R"(
        ports:
          1: {{device: a, protocol: {0}, access: read-write}}
          2: {{device: b, protocol: {0}, access: read-write, echo: true}}
          3: {{device: c, protocol: {0}, access: read-write, retries: 1}}
          4: {{device: d, protocol: {0}, writable: [R0-R9, M0-M99, RC190-RC199], echo: true}}
        instructions:
          - {{type: {1}, port: 3, table: [{2}]}}
          - {{type: {1}, port: 4, every: 1s, table: [{2}]}}
        devices:
          - name: meter
            port: 4
            protocol: {0}
            station: 3
            max_gap: 2
            tags:
              - {{name: a, {3}0, type: float32, into: D0}}
              - {{name: b, {3}3, bits: 2-5, writable: true, into: R5}}
              - {{name: c, {3}4, type: bcd16, writable: true, into: R6}}
              - {{name: d, {3}20, type: string, length: 2}}
        ror: R5000-R5009
        memory: {{R5000: 42}}
    )",
                                       protocol, type, rows, protocol == "fatek" ? "address: R" : "holding: "))
        ->setup;
}

void play_protocol(const Setup& setup, Sealer seal, const Frame& request, const Frame& reply, Input& input) {
    Bench bench{setup};
    play(bench, seal, input);
    // It may have a backlog of requests to work off.
    while (!bench.await(1).empty()) {
    }
    require(bench.ask(1, request) == reply, "after a pause, the slave answers at the first try");
}

constexpr const char* modbus_rows =
    "{station: 1, read: 400001, into: R0, count: 2}, {station: 2, read: 000001, into: M0, count: 9}, "
    "{station: 1, write_single: 400001, from: R0}, {station: 0, write: 000001, from: M0}, {station: 1, write: 400001, "
    "from: R0, count: 125}";

} // namespace

void rtu(Input input) {
    static const auto setup = slaves_and_masters("modbus-rtu", "m-bus", modbus_rows);
    play_protocol(setup, with_crc, test::rtu("01 03 1388 0001"), test::rtu("01 03 02 002A"), input);
}

void ascii(Input input) {
    static const auto setup = slaves_and_masters("modbus-ascii", "m-bus, ascii: true", modbus_rows);
    play_protocol(setup, with_lrc, test::ascii("01 03 1388 0001"), test::ascii("01 03 02 002A"), input);
}

void fatek(Input input) {
    static const auto setup = slaves_and_masters("fatek", "clink-md0",
                                                 "{station: 1, read: R0, into: R0, count: 2}, {station: 2, read: M0, "
                                                 "into: M0, count: 9}, {station: 1, write: WM0, from: R0}");
    play_protocol(setup, with_sum, test::fatek_frame("014601R05000"), test::fatek_frame("01460002A"), input);
}

void high_speed(Input input) {
    static const auto master = test::config_of(R"(
        instructions: [{type: clink-md3, port: 2, table: [{station: 2, share: D0, count: 2}, {station: 3, share: R0}]}]
    )")
                                   ->setup;
    static const auto slave = test::config_of("station: 2\nmemory: {M1958: on}")->setup;
    Bench bench{input.byte() % 2 == 0 ? master : slave};
    while (!input.empty()) {
        act_on_line(bench, special::high_speed_port, input.byte() % 8, with_crc, input);
    }
}

void free_protocol(Input input) {
    static const auto setup = test::config_of(R"(
        instructions:
          - {type: clink-md1, port: 1, wr: R0, text: "?", start_code: STX, end_code: ETX}
          - {type: clink-md1, port: 2, wr: R3820, text: "?", mode: 81H}
          - {type: clink-md2, port: 3, wr: D0, text: "!", end_code: ETX}
          - {type: clink-md2, port: 4, wr: D3980, start_code: STX, mode: 80H}
    )")
                                  ->setup;
    Bench bench{setup};
    play(bench, with_codes, input);
    require(bench.get("R3840") == 0 && bench.get("D4000") == 0, "a message stays inside its area");
}

void modem(Input input) {
    static const auto setup = test::config_of(R"(
        ports: {1: {device: a, modem: {number: "123", dcd: true, dtr: true, guard_time: 200ms, check_every: 1s, connect_timeout: 2s, idle_timeout: 3s}}}
        instructions: [{type: clink-md0, port: 1, en: M1965 and M1960, table: [{station: 2, read: R0, into: R0}]}]
    )")
                                  ->setup;
    constexpr std::array<std::string_view, 7> words{"OK", "OK", "ERROR", "RING", "CONNECT 9600", "NO CARRIER", "001"};
    Bench bench{setup};
    while (!input.empty()) {
        const auto action = input.byte() % 20;
        if (action < 8) {
            act_on_line(bench, 1, action, with_line_ends, input);
        } else if (action < 8 + words.size()) {
            bench.receive(1, with_line_ends(as_bytes(words[action - 8])));
            bench.await(1, 300ms);
        } else if (action == 15) {
            bench.dcd = !bench.dcd.value_or(false);
        } else if (action == 16) {
            bench.cpu().hang_up();
        } else {
            bench.set("M1964", action % 2);
        }
        require(!bench.on("M1965") || !bench.on("M1966"), "a call has not both succeeded and failed");
    }
}

// The tables lie at the ends of their areas, where a row too many would leave the memory.
void registers(Input input) {
    static const auto setup = test::config_of(R"(
        instructions:
          - {type: m-bus, port: 1, sr: R8056, wr: R100}
          - {type: clink-md3, port: 2, sr: R3825, wr: R110, abt: M0}
          - {type: clink-md0, port: 3, sr: D3985, wr: R120}
          - {type: clink-md1, port: 4, sr: R0, wr: R1000, en: M1 or M1938}
          - {type: clink-md2, port: 4, sr: R20, wr: R2000, pau: M2}
        memory:
          R8056: [A550H, 0702H, 1, 1, 1, 12, 0, 4, 1, 2, 2, 1, 2, 0, 0, 1]
          R3825: [2, 1, 4, 1, 12, 0, 0, 0, 2, 4, 1, 13, 0, 0, 0]
          D3985: [2, 1, 1, 1, 12, 0, 12, 0, 2, 2, 1, 8, 0, 13, 0]
          R0: [1, 3, 1, 65]
          R20: [1, 3, 1, 66]
    )")
                                  ->setup;
    constexpr std::array places{Range{R(8056), 16}, Range{R(3825), 15}, Range{D(3985), 15}, Range{R(0), 24},
                                Range{M(0), 3},     special::areas[0],  special::areas[1],  special::areas[2]};
    Bench bench{setup};
    while (!input.empty()) {
        const auto choice = input.byte();
        if (choice < 192) {
            const auto place = places[choice % places.size()];
            const auto element = place.first + input.byte() % place.count;
            bench.cpu().write(element, std::array{input.word() & (element.is_bit() ? 1U : 0xFFFFU)});
            bench.advance(1ms);
        } else {
            act_on_line(bench, 1 + choice % port_count, choice / port_count % 8, choice < 224 ? with_crc : with_sum,
                        input);
        }
    }
    bench.advance(200ms);
}

} // namespace fbsgw::fuzz
