// Frames written as text. The check values are worked out here, bit by bit from the standards, and not by lib/.
#pragma once

#include "base/bytes.hpp"

#include <ostream>
#include <string>
#include <vector>

namespace fbsgw::test {

// Prints as hex when a check fails.
struct Frame {
    std::vector<std::uint8_t> bytes;

    Frame() = default;
    explicit Frame(Bytes from) : bytes{from.begin(), from.end()} {}

    bool operator==(const Frame&) const = default;
    operator Bytes() const { return bytes; } // NOLINT(google-explicit-constructor)

    [[nodiscard]] bool empty() const { return bytes.empty(); }
    [[nodiscard]] std::size_t size() const { return bytes.size(); }
    [[nodiscard]] Frame first(std::size_t count) const { return Frame{Bytes{bytes}.first(count)}; }
    [[nodiscard]] Frame from(std::size_t offset) const { return Frame{Bytes{bytes}.subspan(offset)}; }
};

Frame operator+(Frame a, const Frame& b);
std::ostream& operator<<(std::ostream& out, const Frame& frame);

Frame hex(std::string_view digits);
Frame text(std::string_view characters);

// Each adds the protocol's marks and check value.
Frame rtu(std::string_view digits);
Frame ascii(std::string_view digits);
Frame fatek_frame(std::string_view characters);

Frame mbap(unsigned transaction, std::string_view digits);
// Adds only STX and ETX, for a published frame that has its own sum.
Frame marked(std::string_view characters);

std::string repeated(std::string_view piece, std::size_t times);

} // namespace fbsgw::test
