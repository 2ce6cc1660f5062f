#include "soak/computed_watch.hpp"

#include "base/text.hpp"
#include "soak/block.hpp"

namespace fbsgw::soak {
namespace {

std::string words_for(std::optional<std::int64_t> number) {
    return number ? std::to_string(*number) : "not good";
}

} // namespace

// Station 5's version reaches `rest` in two ways, and cancels out only if both are from one moment. DR830 is in the
// `into` of s8.r30.
std::string computed_tags() {
    return R"yaml({name: rest, value: "total - gap", type: int64, into: D300}, )yaml"
           R"yaml({name: total, value: "sum('s[5-6].version')", type: int64}, )yaml"
           R"yaml({name: gap, value: "s5.version - DR830", type: int64})yaml";
}

ComputedWatch::ComputedWatch(const test::Bench& gateway, Tally& tally)
    : gateway_{gateway}, tally_{tally}, version_5_{gateway.cpu().devices().at("s5.version")},
      version_6_{gateway.cpu().devices().at("s6.version")}, block_8_{gateway.cpu().devices().at("s8.r30")},
      total_{gateway.cpu().devices().at("cpu.total")}, gap_{gateway.cpu().devices().at("cpu.gap")},
      rest_{gateway.cpu().devices().at("cpu.rest")} {
    tally_.try_emplace("computed values");
    tally_.try_emplace("losses of a computed value");
}

// From its `into`, if it has one.
ComputedWatch::Number ComputedWatch::number_in(const device::Tag& tag) const {
    auto [quality, words] = tag.last_stored();
    if (quality != device::Quality::good) {
        return std::nullopt;
    }
    if (const auto& into = tag.setup().into) {
        words = gateway_.cpu().memory().words(*into, block_size);
    }
    return static_cast<std::int64_t>(device::join_words(words));
}

void ComputedWatch::look() {
    const auto five = number_in(version_5_);
    const auto six = number_in(version_6_);
    const auto block = number_in(block_8_);
    const auto eight = block ? Number{*block & UINT32_MAX} : std::nullopt;
    expect(total_, five && six ? Number{*five + *six} : std::nullopt);
    expect(gap_, five && eight ? Number{*five - *eight} : std::nullopt);
    const auto rest = five && six && eight ? Number{*six + *eight} : std::nullopt;
    expect(rest_, rest);
    if (std::exchange(last_rest_, rest) != rest) {
        ++tally_[rest ? "computed values" : "losses of a computed value"];
    }
}

void ComputedWatch::expect(const device::Tag& tag, Number expected) const {
    if (const auto found = number_in(tag); found != expected) {
        throw std::runtime_error{fmt::format("after {}, {} is {}, but by its inputs {}",
                                             to_string(gateway_.now() - test::bench_epoch), tag.full_name(),
                                             words_for(found), words_for(expected))};
    }
}

} // namespace fbsgw::soak
