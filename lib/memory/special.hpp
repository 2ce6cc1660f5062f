// The special relays and registers, under the manual's names for them.
#pragma once

#include "memory/element.hpp"

namespace fbsgw {

// 1 to 4.
using PortNumber = unsigned;
inline constexpr PortNumber port_count = 4;

inline constexpr std::uint8_t broadcast_station = 0;
inline constexpr std::uint8_t last_station = 254;

inline constexpr Range output_relays = from_to(Y(0), Y(255));
inline constexpr Range output_registers = from_to(R(3904), R(3967));

namespace special {

// Many settings count only while their register's high byte holds one of these.
inline constexpr std::uint8_t key_55 = 0x55;
inline constexpr std::uint8_t key_56 = 0x56;

enum class Half : std::uint8_t { low = 0, high = 8 };

struct ByteOf {
    Element word;
    Half half;
};

struct PortElements {
    Element ready;
    Element finished;
    Element parameters;
    Element timing; // high byte TX delay, low byte RX time-out
    Element divisor;
    Element results; // WR+0 and WR+1 of a continuous instruction
    ByteOf reply_delay;
    ByteOf any_station;
};

inline constexpr std::array<PortElements, port_count> ports{{
    {M(1960), M(1961), R(4146), R(4147), D(4000), D(4045), {R(4040), Half::high}, {R(4155), Half::low}},
    {M(1962), M(1963), R(4158), R(4159), D(4001), D(4047), {R(4041), Half::low}, {R(4155), Half::high}},
    {M(1936), M(1937), R(4043), R(4045), D(4002), D(4049), {R(4041), Half::high}, {R(4156), Half::low}},
    {M(1938), M(1939), R(4044), R(4048), D(4003), D(4051), {R(4042), Half::low}, {R(4156), Half::high}},
}};

constexpr const PortElements& port(PortNumber number) {
    return ports[number - 1];
}

inline constexpr Range relays = from_to(M(1912), M(2001));
inline constexpr std::array areas{relays, from_to(R(3968), R(4167)), from_to(D(4000), D(4095))};

inline constexpr Element station = R(4055);
inline constexpr Element protocols = R(4047);
inline constexpr Element timeout_units = D(4043);
inline constexpr Element edge_mode = D(4044);
inline constexpr Element message_gap = R(4148);
inline constexpr Element use_message_gap = M(1956);

inline constexpr PortNumber high_speed_port = 2;
inline constexpr Element high_speed_slave = M(1958);
inline constexpr Element high_speed_once = M(1967);
inline constexpr Element high_speed_master = R(4054);
inline constexpr Element high_speed_failed_station = R(4058);
inline constexpr Element high_speed_errors = R(4059);
inline constexpr Element high_speed_timeout = R(4160);
inline constexpr Element high_speed_parameters = R(4161);

inline constexpr PortNumber modem_port = 1;
inline constexpr Element pulse_dialling = M(1959);
inline constexpr Element dial = M(1964);
inline constexpr Element call_connected = M(1965);
inline constexpr Element call_failed = M(1966);
inline constexpr Range phone_number = from_to(R(4140), R(4145));
inline constexpr Element modem_mode = R(4149);
inline constexpr Element modem_settings = R(4163);

// Each window is three registers: the first Modbus address, the first M or R, and the length.
inline constexpr Element address_map = R(3968);
inline constexpr std::uint16_t use_windows = 0xA55A;
inline constexpr Element coil_window = R(3969);
inline constexpr Element discrete_input_window = R(3972);
inline constexpr Element input_register_window = R(3975);
inline constexpr Element holding_register_window = R(3978);

// Second, minute, hour, day, month, year, weekday, and hour x 256 + minute.
inline constexpr Range calendar = from_to(R(4128), R(4135));
inline constexpr Range pulses = from_to(M(1920), M(1923));
inline constexpr Element first_scan = M(1924);
inline constexpr Element scan_toggle = M(1925);
inline constexpr Element running = M(1926);

inline constexpr Element emergency_stop = M(1912);
inline constexpr Element outputs_off = M(1913);

// These work only with a ladder program.
inline constexpr Range clear_memory = from_to(M(1914), M(1917));
inline constexpr Element set_clock = M(1952);
inline constexpr Element round_clock = M(1953);
inline constexpr Element clock_is_fitted = M(1954);
inline constexpr Element bad_clock_value = M(1955);
inline constexpr std::array<Element, port_count> has_answered{M(1971), M(1972), M(1950), M(1951)};
inline constexpr Element stop_reason = R(4049);
inline constexpr Element power_ups = R(4057);
inline constexpr Element cpu_status = R(4139);

inline constexpr std::uint16_t default_parameters = 0x5621;            // 9600 7E1
inline constexpr std::uint16_t default_high_speed_parameters = 0x5665; // 153600 8E1
inline constexpr std::uint16_t default_timing = 50;                    // no TX delay, 0.5 s
inline constexpr std::uint16_t default_message_gap = 0x0C00;           // 12 ms

} // namespace special
} // namespace fbsgw
