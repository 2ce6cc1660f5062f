// The frame of the FATEK protocol, which is the same on a serial line, TCP and UDP.
#pragma once

#include "base/frame_bounds.hpp"

#include <optional>

namespace fbsgw::fatek {

enum class Command : std::uint8_t {
    read_status = 0x40,
    run_or_stop = 0x41,
    control_relay = 0x42,
    read_disabled = 0x43,
    read_relays = 0x44,
    write_relays = 0x45,
    read_registers = 0x46,
    write_registers = 0x47,
    read_mixed = 0x48,
    write_mixed = 0x49,
    loop_back = 0x4E,
    read_full_status = 0x53,
};

// The digit that opens a reply's data.
enum class Error : std::uint8_t { none = 0x0, bad_value = 0x2, refused = 0x4, bad_address = 0xA };

std::string_view describe(Error error);

// Some published TCP clients always send a wrong sum.
enum class Checksum : std::uint8_t { check, ignore };

struct Frame {
    std::uint8_t station = 0;
    Command command{};
    std::string_view data;
};

inline constexpr std::size_t longest_data = 500;
// That is what the protocol allows, but clients send mixed writes of 64 registers, which take 642.
inline constexpr std::size_t longest_frame = 650;

FrameBounds find_frame(Bytes input);

// Nothing if a frame that find_frame() found is malformed or has a wrong sum. The data points into `frame`.
std::optional<Frame> decode(Bytes frame, Checksum checksum = Checksum::check);

// The same for a frame that is known to be well formed, whatever its sum.
Frame fields_of(Bytes frame);

bool is_read(Command command);

// Whether data opens with a count and an element's name, as that of commands 43 to 47 does.
bool opens_like_request(std::string_view data);

// The data goes between these two calls.
void begin_frame(Buffer& out, std::uint8_t station, Command command);
void end_frame(Buffer& out);
void encode_refusal(const Frame& request, Error error, Buffer& out);

} // namespace fbsgw::fatek
