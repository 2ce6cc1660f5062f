// A run of registers that one station fills and a table carries to another, where its values can vouch for themselves.
#pragma once

#include "support/bench.hpp"

#include <charconv>

namespace fbsgw::soak {

// Every block has the same size, so that a late reply always has the shape that the next request expects.
inline constexpr unsigned block_size = 4;
inline constexpr std::size_t block_bytes = std::size_t{2} * block_size;

class Source {
public:
    Source(test::Bench& bench, Element first, unsigned identity) : bench_{bench}, first_{first}, identity_{identity} {
        publish();
    }

    // A version number, then a hash of that and of which block this is.
    using Values = std::array<std::uint32_t, block_size>;
    [[nodiscard]] Values values_of(std::uint32_t version) const {
        const std::uint64_t hash = (version * 0x9E3779B97F4A7C15ULL + identity_) * 0xD1B54A32D192ED03ULL;
        return {version & 0xFFFFU, version >> 16, static_cast<std::uint16_t>(hash >> 48),
                static_cast<std::uint16_t>(hash >> 32)};
    }

    Values renew() { return values_of(++version_); }
    void publish() { bench_.cpu().write(first_, renew()); }
    [[nodiscard]] const test::Bench& bench() const { return bench_; }
    [[nodiscard]] std::uint32_t version() const { return version_; }

private:
    test::Bench& bench_;
    Element first_;
    unsigned identity_;
    std::uint32_t version_ = 0;
};

constexpr std::uint32_t version_in(const Source::Values& values) {
    return values[1] << 16 | values[0];
}

inline Source::Values block_at(const test::Bench& bench, Element first) {
    Source::Values values{};
    const auto& memory = bench.cpu().memory();
    if (!holds_relays(first.area)) {
        std::ranges::copy(memory.words(first, block_size).first<block_size>(), values.begin());
        return values;
    }
    for (unsigned i = 0; i < block_size; ++i) {
        values[i] = memory.read(first + i);
    }
    return values;
}

// Both read the start of a frame's data.
inline Source::Values block_in(Bytes bytes) {
    Source::Values values{};
    for (std::size_t i = 0; i < block_size && 2 * i + 1 < bytes.size(); ++i) {
        values[i] = make_word(bytes[2 * i], bytes[2 * i + 1]);
    }
    return values;
}

inline std::optional<Source::Values> block_in_hex(std::string_view digits) {
    Source::Values values{};
    for (auto& value : values) {
        if (digits.size() < 4 ||
            std::from_chars(digits.data(), digits.data() + 4, value, 16).ptr != digits.data() + 4) {
            return std::nullopt;
        }
        digits.remove_prefix(4);
    }
    return values;
}

class Copy {
public:
    enum class State : std::uint8_t { unchanged, renewed, wrong };

    Copy(const Source& source, const test::Bench& bench, Element first)
        : source_{source}, bench_{bench}, first_{first} {}

    // Right is a version that the source has had, and no older than the last one seen here.
    State look() {
        const auto values = block_at(bench_, first_);
        if (std::exchange(seen_, values) == values) {
            return State::unchanged;
        }
        const auto version = version_in(values);
        if (values != source_.values_of(version) || version < version_ || version > source_.version()) {
            return State::wrong;
        }
        version_ = version;
        return State::renewed;
    }

    [[nodiscard]] const Source& source() const { return source_; }
    [[nodiscard]] const test::Bench& bench() const { return bench_; }
    [[nodiscard]] Element first() const { return first_; }

private:
    const Source& source_;
    const test::Bench& bench_;
    Element first_;
    Source::Values seen_{};
    std::uint32_t version_ = 0;
};

} // namespace fbsgw::soak
