// A run of registers that one station fills and a table carries to another, where its values can vouch for themselves.
#pragma once

#include "support/bench.hpp"

namespace fbsgw::soak {

// Every block has the same size, so that a late reply always has the shape that the next request expects.
inline constexpr unsigned block_size = 4;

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

class Copy {
public:
    enum class State : std::uint8_t { unchanged, renewed, wrong };

    Copy(const Source& source, const test::Bench& bench, Element first)
        : source_{source}, bench_{bench}, first_{first} {}

    // Right is a version that the source has had, and no older than the last one seen here.
    State look() {
        Source::Values values{};
        for (unsigned i = 0; i < block_size; ++i) {
            values[i] = bench_.cpu().memory().read(first_ + i);
        }
        if (std::exchange(seen_, values) == values) {
            return State::unchanged;
        }
        const auto version = values[1] << 16 | values[0];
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
