#include "support/frames.hpp"

#include "base/text.hpp"

#include <numeric>

namespace fbsgw::test {
namespace {

unsigned sum_of(const Frame& frame) {
    return std::accumulate(frame.bytes.begin(), frame.bytes.end(), 0U) % 256;
}

} // namespace

Frame operator+(Frame a, const Frame& b) {
    a.bytes.insert(a.bytes.end(), b.bytes.begin(), b.bytes.end());
    return a;
}

std::ostream& operator<<(std::ostream& out, const Frame& frame) {
    for (const auto byte : frame.bytes) {
        out << fmt::format("{:02X} ", byte);
    }
    return out << '"' << printable(as_text(frame)) << '"';
}

Frame hex(std::string_view digits) {
    return Frame{parse_hex_bytes(digits)};
}

Frame text(std::string_view characters) {
    return Frame{as_bytes(characters)};
}

// Modbus over Serial Line, 6.2.2.
Frame rtu(std::string_view digits) {
    const auto message = hex(digits);
    unsigned crc = 0xFFFF;
    for (const auto byte : message.bytes) {
        crc ^= byte;
        for (int shift = 0; shift < 8; ++shift) {
            crc = crc % 2 == 1 ? crc / 2 ^ 0xA001U : crc / 2;
        }
    }
    return message + hex(fmt::format("{:02X}{:02X}", crc % 256, crc / 256));
}

Frame ascii(std::string_view digits) {
    const auto message = hex(digits);
    std::string line = ":";
    for (const auto byte : message.bytes) {
        line += fmt::format("{:02X}", byte);
    }
    return text(line + fmt::format("{:02X}\r\n", (256 - sum_of(message)) % 256));
}

Frame fatek_frame(std::string_view characters) {
    const auto body = hex("02") + text(characters);
    return body + text(fmt::format("{:02X}\x03", sum_of(body)));
}

Frame mbap(unsigned transaction, std::string_view digits) {
    return hex(fmt::format("{:04X} 0000 {:04X}", transaction, hex(digits).size())) + hex(digits);
}

Frame marked(std::string_view characters) {
    return hex("02") + text(characters) + hex("03");
}

std::string repeated(std::string_view piece, std::size_t times) {
    std::string all;
    for (std::size_t i = 0; i < times; ++i) {
        all += piece;
    }
    return all;
}

} // namespace fbsgw::test
