#include "modbus/ascii.hpp"

#include "base/checksum.hpp"
#include "base/hex.hpp"

namespace fbsgw::modbus::ascii {
namespace {

constexpr char start_mark = ':';
constexpr std::string_view end_mark = "\r\n";
constexpr std::size_t shortest_frame = 9;

std::uint8_t lrc(Bytes message) {
    return low_byte(0x100U - sum8(message));
}

} // namespace

FrameBounds find_frame(Bytes input) {
    return find_between({start_mark, end_mark.back(), longest_frame}, input);
}

bool decode(Bytes frame, Buffer& message) {
    const auto text = as_text(frame);
    if (text.size() < shortest_frame || text.size() % 2 == 0 || !text.ends_with(end_mark)) {
        return false;
    }
    message.clear();
    auto digits = text.substr(1, text.size() - 1 - end_mark.size());
    for (; digits.size() > 2; digits.remove_prefix(2)) {
        const auto byte = from_hex(digits.substr(0, 2));
        if (!byte) {
            return false;
        }
        message.push(low_byte(*byte));
    }
    return from_hex(digits) == lrc(message.bytes());
}

void encode(Bytes message, Buffer& frame) {
    frame.clear();
    frame.push(start_mark);
    for (const auto byte : message) {
        push_hex(frame, byte, 2);
    }
    push_hex(frame, lrc(message), 2);
    frame.append(as_bytes(end_mark));
}

} // namespace fbsgw::modbus::ascii
