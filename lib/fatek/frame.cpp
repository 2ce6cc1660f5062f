#include "fatek/frame.hpp"

#include "base/checksum.hpp"
#include "base/hex.hpp"
#include "fatek/fields.hpp"

namespace fbsgw::fatek {
namespace {

constexpr char stx = 0x02;
constexpr char etx = 0x03;
constexpr std::size_t head_size = 5; // STX, station, command
constexpr std::size_t tail_size = 3; // sum, ETX

} // namespace

std::string_view describe(Error error) {
    switch (error) {
    case Error::none: return "success";
    case Error::bad_value: return "value not allowed";
    case Error::refused: return "malformed or cannot be carried out";
    case Error::bad_address: return "address out of range";
    }
    return "see the PLC's manual";
}

FrameBounds find_frame(Bytes input) {
    return find_between({stx, etx, longest_frame}, input);
}

std::optional<Frame> decode(Bytes frame, Checksum checksum) {
    if (frame.size() < head_size + tail_size) {
        return std::nullopt;
    }
    const auto text = as_text(frame);
    const auto summed = frame.size() - tail_size;
    const auto station = from_hex(text.substr(1, 2));
    const auto command = from_hex(text.substr(3, 2));
    const bool sum_holds = from_hex(text.substr(summed, 2)) == sum8(frame.first(summed));
    if (!station || !command || (checksum == Checksum::check && !sum_holds)) {
        return std::nullopt;
    }
    return Frame{low_byte(*station), static_cast<Command>(*command), text.substr(head_size, summed - head_size)};
}

Frame fields_of(Bytes frame) {
    return decode(frame, Checksum::ignore).value_or(Frame{});
}

bool is_read(Command command) {
    using enum Command;
    constexpr std::array reads{read_status,    read_full_status, read_disabled, read_relays,
                               read_registers, read_mixed,       loop_back};
    return std::ranges::find(reads, command) != reads.end();
}

bool opens_like_request(std::string_view data) {
    FieldReader fields{data};
    fields.count();
    fields.name();
    return !fields.failed();
}

void begin_frame(Buffer& out, std::uint8_t station, Command command) {
    out.clear();
    out.push(stx);
    push_hex(out, station, 2);
    push_hex(out, static_cast<std::uint8_t>(command), 2);
}

void end_frame(Buffer& out) {
    push_hex(out, sum8(out.bytes()), 2);
    out.push(etx);
}

void encode_refusal(const Frame& request, Error error, Buffer& out) {
    begin_frame(out, request.station, request.command);
    push_hex(out, static_cast<unsigned>(error), 1);
    end_frame(out);
}

} // namespace fbsgw::fatek
