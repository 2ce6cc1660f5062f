// A port's settings, and their form in the special registers.
#pragma once

#include "line/edition.hpp"
#include "line/protocol.hpp"
#include "memory/access.hpp"
#include "memory/register_file.hpp"

namespace fbsgw::link {

// A device on the network, which a port beyond the fourth stands for.
struct Remote {
    std::string name;
    Protocol protocol = Protocol::modbus_tcp;
    Duration timeout{};
    Duration tx_delay{};
    Duration connect_delay{};
    bool is_lenient = false; // about Modbus TCP's framing

    bool operator==(const Remote&) const = default;
};

// What no register holds.
struct PortOptions {
    bool fitted = false;
    bool echo = false;
    std::optional<Duration> frame_gap;
    fatek::Checksum checksum = fatek::Checksum::check;
    unsigned retries = 0;
    bool sends_checks = true; // check requests, after a time-out
    Access access{};
    bool is_distant = false; // its line is behind a serial device server
    std::optional<Remote> remote{};
    // As the configuration gives them, which the registers cannot always show exactly.
    std::optional<Line> line{};
    std::optional<Line> high_speed_line{};

    bool operator==(const PortOptions&) const = default;

    [[nodiscard]] Edition adapt(Edition edition) const {
        edition.has_tcp_units = remote && remote->protocol == Protocol::modbus_tcp;
        return edition;
    }
};

inline constexpr Duration default_timeout = 500ms;
inline constexpr Duration timing_unit = 10ms;
inline constexpr Duration coarse_timing_unit = 100ms;
inline constexpr unsigned slowest_high_speed = 38400;

struct Settings {
    Line line;
    Line high_speed_line{153600, 8, Parity::even, 1};
    Protocol protocol = Protocol::fatek;
    Duration timeout = default_timeout;
    Duration tx_delay{};
    Duration reply_delay{};
    Duration frame_gap{};   // the silence before an RTU frame
    Duration message_gap{}; // the silence that ends a free-protocol message without an end code
    std::uint8_t station = 1;
    bool any_station = false;
    bool continuous = false;            // D4044 = 56xxH
    unsigned scans_per_transaction = 3; // D4044 = 00xxH

    // `other_line` is that of a station that does not use the port's own.
    [[nodiscard]] Duration gap_before(Protocol spoken, const std::optional<Line>& other_line = {}) const {
        if (spoken != Protocol::modbus_rtu) {
            return {};
        }
        return other_line ? modbus::rtu::frame_gap(other_line->with_8_bits()) : frame_gap;
    }
};

inline Settings settings_of(const Remote& remote) {
    return {.line = {}, .protocol = remote.protocol, .timeout = remote.timeout, .tx_delay = remote.tx_delay};
}

// One bit for each setting whose registers hold an invalid value.
using InvalidSettings = std::uint8_t;
inline constexpr InvalidSettings bad_line = 1;
inline constexpr InvalidSettings bad_high_speed_line = 2;
inline constexpr InvalidSettings bad_timeout = 4;
inline constexpr InvalidSettings bad_message_gap = 8;

// Updates all but the station. A line that does not decode stays as it was, and a time of zero becomes the default.
InvalidSettings read_settings(const RegisterFile& memory, const Edition& edition, PortNumber port,
                              const PortOptions& options, Settings& settings);

// For the log: one bit of what read_settings() returned.
std::string describe(InvalidSettings invalid, const RegisterFile& memory, PortNumber port, const Settings& settings);

// The other direction. Times are rounded up to their register's unit, and must fit it.
void write_line(RegisterFile& memory, PortNumber port, const Line& line);
void write_protocol(RegisterFile& memory, PortNumber port, Protocol protocol);
void write_timeout(RegisterFile& memory, const Edition& edition, PortNumber port, Duration timeout);
void write_tx_delay(RegisterFile& memory, PortNumber port, Duration delay);
void write_reply_delay(RegisterFile& memory, PortNumber port, Duration delay);

} // namespace fbsgw::link
