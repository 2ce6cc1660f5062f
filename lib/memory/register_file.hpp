// The CPU's memory.
#pragma once

#include "base/bytes.hpp"
#include "memory/element.hpp"

#include <bitset>
#include <cstring>
#include <utility>
#include <vector>

namespace fbsgw {

inline constexpr Range ror_area = from_to(R(5000), R(8071));

// Every element passed here must exist: callers check once, with exists(), where a name comes in.
// It holds no pointer, so that it can lie in a mapped file; daemon/store/live_memory.cpp numbers its layout.
class RegisterFile {
    static constexpr std::size_t relay_count = 4026;
    static constexpr std::size_t word_count = 20928;

public:
    using RelaySet = std::bitset<relay_count>;

    // With the special registers at their factory values, and all else zero.
    RegisterFile();

    [[nodiscard]] bool relay(Element element) const { return relays_[index_of_relay(element)]; }
    void set_relay(Element element, bool on) { relays_[index_of_relay(element)] = on; }

    // For code that keeps the address, and itself leaves disabled relays alone.
    bool& relay_cell(Element element) { return relays_[index_of_relay(element)]; }

    [[nodiscard]] std::uint16_t word(Element element) const { return words_[index_of(element)]; }
    std::uint16_t& word(Element element) { return words_[index_of(element)]; }

    // Registers as they lie in memory. A 32-bit counter takes two, the low word first.
    Words words(Element first, std::size_t count) { return Words{words_}.subspan(index_of(first), count); }
    [[nodiscard]] ConstWords words(Element first, std::size_t count) const {
        return ConstWords{words_}.subspan(index_of(first), count);
    }

    // Any element, at any width.
    [[nodiscard]] std::uint32_t read(Element element) const;
    void write(Element element, std::uint32_t value);

    // A write by an instruction or the program, which leaves disabled relays alone.
    void drive(Element element, std::uint32_t value) {
        if (!element.is_bit()) {
            drive_word(element, value);
        } else if (!is_disabled(element)) {
            set_relay(element, bit(value, 0));
        }
    }

    [[nodiscard]] bool is_disabled(Element element) const { return disabled_[index_of_relay(element)]; }
    void set_disabled(Element element, bool disabled) { disabled_[index_of_relay(element)] = disabled; }
    void enable_all() { disabled_.reset(); }
    [[nodiscard]] const RelaySet& disabled_relays() const { return disabled_; }
    // Whether exactly these are disabled. It is for every scan, and a bitset's own == takes five times as long.
    [[nodiscard]] bool has_disabled(const RelaySet& relays) const {
        static_assert(std::has_unique_object_representations_v<RelaySet>);
        return std::memcmp(&disabled_, &relays, sizeof relays) == 0;
    }

    void copy_from(const RegisterFile& other, Range range);
    [[nodiscard]] bool equals(const RegisterFile& other, Range range) const;

    // The manual's ROR, which lies within ror_area.
    void make_read_only(Range range);
    void copy_read_only_from(const RegisterFile& other) { read_only_ = other.read_only_; }
    [[nodiscard]] bool is_read_only(Range range) const;

    // Slaves mark their writes, so that a scan follows each one and no edge is lost.
    void mark_written() { written_ = true; }
    bool take_written() { return std::exchange(written_, false); }

private:
    void drive_word(Element element, std::uint32_t value);

    // Where each area starts: relays in one array and registers in another, in the order of Area.
    static constexpr std::array<unsigned, 11> starts{0, 256, 512, 2514, 3514, 3770, 0, 256, 568, 8640, 12736};

    static constexpr std::size_t index_of_relay(Element element) {
        return starts[static_cast<std::size_t>(element.area)] + element.number;
    }

    static constexpr std::size_t index_of(Element element) {
        const auto extra = element.is_long_counter() ? element.number - first_long_counter : 0;
        return starts[static_cast<std::size_t>(element.area)] + element.number + extra;
    }

    static constexpr std::size_t cells_in(Range range) {
        return index_of(range.first + range.count) - index_of(range.first);
    }

    std::array<bool, relay_count> relays_{};
    std::array<std::uint16_t, word_count> words_{};
    RelaySet disabled_;
    std::bitset<ror_area.count> read_only_;
    bool written_ = false;
};

} // namespace fbsgw
