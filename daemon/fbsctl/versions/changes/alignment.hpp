// Finds which items of two lists belong together, so that one insertion does not make all later items differ.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fbsgw::ctl {

// The places of an item in both lists. One that is added or removed has only one.
struct AlignedPair {
    std::optional<std::size_t> before;
    std::optional<std::size_t> after;
};

// Every item once, in order. Only equal ones are paired.
std::vector<AlignedPair> align(std::span<const std::string> before, std::span<const std::string> after);

struct AlignedList {
    std::vector<std::string> items;
    std::vector<std::string> hints; // for each item, a part that a change is likely to leave alone
};

// Between the equal items, it also pairs those with equal hints, and then runs of the same length.
std::vector<AlignedPair> align_with_changes(const AlignedList& before, const AlignedList& after);

} // namespace fbsgw::ctl
