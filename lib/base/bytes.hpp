// Views of bytes, and the fixed buffer in which frames are built.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

namespace fbsgw {

using Bytes = std::span<const std::uint8_t>;
using Words = std::span<std::uint16_t>;
using ConstWords = std::span<const std::uint16_t>;

constexpr std::uint8_t high_byte(unsigned word) {
    return static_cast<std::uint8_t>(word >> 8);
}

constexpr std::uint8_t low_byte(unsigned word) {
    return static_cast<std::uint8_t>(word);
}

constexpr std::uint16_t make_word(unsigned high, unsigned low) {
    return static_cast<std::uint16_t>(low_byte(high) << 8 | low_byte(low));
}

constexpr bool bit(unsigned value, unsigned number) {
    return (value >> number & 1U) != 0;
}

// The 16-bit field at `offset`, high byte first.
constexpr std::uint16_t word_at(Bytes bytes, std::size_t offset) {
    return make_word(bytes[offset], bytes[offset + 1]);
}

inline Bytes as_bytes(std::string_view text) {
    return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

inline std::string_view as_text(Bytes bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline bool same_bytes(Bytes a, Bytes b) {
    return as_text(a) == as_text(b);
}

// Copies words between memory's byte order and the wire's, eight at a time, which a vector register holds.
inline void copy_swapped(void* to, const void* from, std::size_t words) {
    const auto copy = [&](auto chunk, std::size_t first) {
        std::memcpy(chunk.data(), static_cast<const char*>(from) + 2 * first, sizeof chunk);
        if constexpr (std::endian::native == std::endian::little) {
            for (auto& word : chunk) {
                word = static_cast<std::uint16_t>(word << 8 | word >> 8);
            }
        }
        std::memcpy(static_cast<char*>(to) + 2 * first, chunk.data(), sizeof chunk);
    };
    std::size_t done = 0;
    for (; done + 8 <= words; done += 8) {
        copy(std::array<std::uint16_t, 8>{}, done);
    }
    for (; done < words; ++done) {
        copy(std::array<std::uint16_t, 1>{}, done);
    }
}

// Holds any frame that we send. Each protocol checks its own limit, all of them lower, before it writes here.
class Buffer {
public:
    static constexpr std::size_t capacity = 520;

    void clear() { size_ = 0; }
    void push(std::uint8_t byte) { bytes_[size_++] = byte; }
    void append(Bytes bytes) { std::copy(bytes.begin(), bytes.end(), extend(bytes.size()).begin()); }

    void assign(Bytes bytes) {
        clear();
        append(bytes);
    }

    void push_word(unsigned word) {
        push(high_byte(word));
        push(low_byte(word));
    }

    void push_words(ConstWords words) { copy_swapped(extend(2 * words.size()).data(), words.data(), words.size()); }

    // Room for `count` more bytes, which the caller fills.
    std::span<std::uint8_t> extend(std::size_t count) {
        size_ += count;
        return std::span{bytes_}.subspan(size_ - count, count);
    }

    std::uint8_t& operator[](std::size_t index) { return bytes_[index]; }
    [[nodiscard]] Bytes bytes() const { return Bytes{bytes_}.first(size_); }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }

private:
    std::array<std::uint8_t, capacity> bytes_{};
    std::size_t size_ = 0;
};

// The reverse of Buffer::push_words().
inline void read_words(Bytes bytes, Words words) {
    copy_swapped(words.data(), bytes.first(2 * words.size()).data(), words.size());
}

} // namespace fbsgw
