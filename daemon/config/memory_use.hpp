// Which relays and registers the instructions and tags use, so that no two of them write the same ones unawares.
#pragma once

#include "config/diagnostics.hpp"
#include "memory/element.hpp"

#include <map>

namespace fbsgw::config {

class MemoryUse {
public:
    enum class Use : std::uint8_t {
        exclusive,  // WR, an output relay, or a tag's `into`
        table,      // an SR table that the file fills
        open_table, // an SR table that something else fills
        data,       // the target of a row
        value,      // set by `memory`
    };

    struct Claim {
        Range range;
        Use use = Use::data;
        std::string owner; // "the WR block of 'meters'"
        Position position;
    };

    // Reports the first earlier claim that this one clashes with.
    void claim(Claim claim, Diagnostics& diagnostics);

    // The same, for a claim that has its place in another file. The result lasts until the next claim.
    const Claim* claim(Claim claim);

    [[nodiscard]] bool is_claimed(Element element) const;

private:
    static constexpr std::size_t nobody = SIZE_MAX;

    std::vector<Claim> claims_;
    std::map<Area, std::vector<std::size_t>> holders_; // the first claim on each relay or register
};

} // namespace fbsgw::config
