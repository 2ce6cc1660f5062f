// Computed tags that read the version numbers of three stations' blocks, and the watch on their values and quality.
#pragma once

#include "soak/bad_line.hpp"

namespace fbsgw::soak {

// The entries of `tags`.
std::string computed_tags();

class ComputedWatch {
public:
    ComputedWatch(const test::Bench& gateway, Tally& tally);

    // Throws std::runtime_error unless each tag has the value and the quality that its inputs give at this moment.
    // Three tags take less than one turn, so none may lag behind at the end of a scan, or while the CPU rests.
    void look();

private:
    using Number = std::optional<std::int64_t>; // nothing while it is not good

    [[nodiscard]] Number number_in(const device::Tag& tag) const;
    void expect(const device::Tag& tag, Number expected) const;

    const test::Bench& gateway_;
    Tally& tally_;
    const device::Tag& version_5_;
    const device::Tag& version_6_;
    const device::Tag& block_8_;
    const device::Tag& total_;
    const device::Tag& gap_;
    const device::Tag& rest_;
    Number last_rest_;
};

} // namespace fbsgw::soak
