// The bytes that a port has received and not yet understood, and which of them the UART found damaged.
#pragma once

#include "base/bytes.hpp"

namespace fbsgw::link {

// The values are R4059's.
enum class LineError : std::uint8_t { none = 0x00, framing = 0x01, overrun = 0x02, parity = 0x04 };

class ReceiveBuffer {
public:
    static constexpr std::size_t capacity = 4096;

    [[nodiscard]] Bytes bytes() const { return Bytes{bytes_}.subspan(begin_, end_ - begin_); }
    [[nodiscard]] std::size_t room() const { return capacity - (end_ - begin_); }

    // Whether any of the first `count` bytes came with a line error.
    [[nodiscard]] bool is_damaged(std::size_t count) const {
        return std::memchr(damaged_.data() + begin_, 1, count) != nullptr;
    }

    // At most room() bytes.
    void append(Bytes more, LineError error) {
        if (begin_ == end_ || end_ + more.size() > capacity) {
            move_to(0, begin_);
            begin_ = 0;
        }
        std::copy(more.begin(), more.end(), bytes_.data() + end_); // unlike ranges::copy, a memmove
        std::memset(damaged_.data() + end_, error == LineError::none ? 0 : 1, more.size());
        end_ += more.size();
    }

    // The bytes stay readable until the next append().
    Bytes take(std::size_t count) {
        begin_ += count;
        return Bytes{bytes_}.subspan(begin_ - count, count);
    }

    void erase(std::size_t offset, std::size_t count) { move_to(begin_ + offset, begin_ + offset + count); }

private:
    // Moves everything from `from` on down to `to`.
    void move_to(std::size_t to, std::size_t from) {
        std::copy(bytes_.data() + from, bytes_.data() + end_, bytes_.data() + to);
        std::copy(damaged_.data() + from, damaged_.data() + end_, damaged_.data() + to);
        end_ -= from - to;
    }

    std::array<std::uint8_t, capacity> bytes_{};
    std::array<std::uint8_t, capacity> damaged_{}; // 0 or 1
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
};

} // namespace fbsgw::link
