#include "fbsctl/versions/changes/alignment.hpp"

#include <algorithm>

namespace fbsgw::ctl {
namespace {

// Time and memory grow with its square. Beyond it, all that lies between the first and the last change is replaced.
constexpr std::size_t most_edits = 2000;

using Matches = std::vector<std::pair<std::size_t, std::size_t>>;
using Texts = std::span<const std::string>;

// E. Myers, An O(ND) Difference Algorithm. reach[d][r] is how far into `before` d edits get, r of which are removals.
class EditSearch {
public:
    EditSearch(Texts before, Texts after) : before_{before}, after_{after} {}

    Matches find_matches() {
        for (std::size_t edits = 0; edits <= most_edits; ++edits) {
            reach_.emplace_back();
            for (std::size_t removals = 0; removals <= edits; ++removals) {
                auto x = start_of(edits, removals);
                auto y = x + edits - 2 * removals;
                for (; x < before_.size() && y < after_.size() && before_[x] == after_[y]; ++x) {
                    ++y;
                }
                reach_.back().push_back(x);
                if (x >= before_.size() && y >= after_.size()) {
                    return walk_back(edits, removals);
                }
            }
        }
        return common_ends();
    }

private:
    [[nodiscard]] bool ends_in_removal(std::size_t edits, std::size_t removals) const {
        return removals != 0 && (removals == edits || reach_[edits - 1][removals - 1] >= reach_[edits - 1][removals]);
    }

    [[nodiscard]] std::size_t start_of(std::size_t edits, std::size_t removals) const {
        if (edits == 0) {
            return 0;
        }
        return ends_in_removal(edits, removals) ? reach_[edits - 1][removals - 1] + 1 : reach_[edits - 1][removals];
    }

    [[nodiscard]] Matches walk_back(std::size_t edits, std::size_t removals) const {
        Matches matches;
        for (;; --edits) {
            for (auto x = reach_[edits][removals]; x > start_of(edits, removals); --x) {
                matches.emplace_back(x - 1, x - 1 + edits - 2 * removals);
            }
            if (edits == 0) {
                std::ranges::reverse(matches);
                return matches;
            }
            if (ends_in_removal(edits, removals)) {
                --removals;
            }
        }
    }

    [[nodiscard]] Matches common_ends() const {
        auto matches = walk_back(0, 0);
        const auto head = matches.size();
        for (auto x = before_.size(), y = after_.size(); x > head && y > head && before_[x - 1] == after_[y - 1];) {
            matches.emplace_back(--x, --y);
        }
        std::ranges::sort(matches);
        return matches;
    }

    Texts before_;
    Texts after_;
    std::vector<std::vector<std::size_t>> reach_;
};

// A part of both lists.
struct ListStretch {
    std::size_t before;
    std::size_t before_end;
    std::size_t after;
    std::size_t after_end;
};

// Pairs what is equal in the stretch, and leaves each gap to `fill`.
template <typename Fill>
void align_stretch(Texts before, Texts after, ListStretch stretch, std::vector<AlignedPair>& pairs, Fill fill) {
    auto rest = stretch;
    EditSearch search{before.subspan(stretch.before, stretch.before_end - stretch.before),
                      after.subspan(stretch.after, stretch.after_end - stretch.after)};
    for (const auto& [x, y] : search.find_matches()) {
        fill(ListStretch{rest.before, stretch.before + x, rest.after, stretch.after + y});
        pairs.push_back({stretch.before + x, stretch.after + y});
        rest.before = stretch.before + x + 1;
        rest.after = stretch.after + y + 1;
    }
    fill(rest);
}

void add_unpaired(ListStretch gap, std::vector<AlignedPair>& pairs) {
    for (; gap.before < gap.before_end; ++gap.before) {
        pairs.push_back({gap.before, std::nullopt});
    }
    for (; gap.after < gap.after_end; ++gap.after) {
        pairs.push_back({std::nullopt, gap.after});
    }
}

void add_paired_if_as_long(ListStretch gap, std::vector<AlignedPair>& pairs) {
    while (gap.before < gap.before_end && gap.before_end - gap.before == gap.after_end - gap.after) {
        pairs.push_back({gap.before++, gap.after++});
    }
    add_unpaired(gap, pairs);
}

} // namespace

std::vector<AlignedPair> align(Texts before, Texts after) {
    std::vector<AlignedPair> pairs;
    align_stretch(before, after, {0, before.size(), 0, after.size()}, pairs,
                  [&](ListStretch gap) { add_unpaired(gap, pairs); });
    return pairs;
}

std::vector<AlignedPair> align_with_changes(const AlignedList& before, const AlignedList& after) {
    std::vector<AlignedPair> pairs;
    const ListStretch whole{0, before.items.size(), 0, after.items.size()};
    align_stretch(before.items, after.items, whole, pairs, [&](ListStretch gap) {
        align_stretch(before.hints, after.hints, gap, pairs,
                      [&](ListStretch rest) { add_paired_if_as_long(rest, pairs); });
    });
    return pairs;
}

} // namespace fbsgw::ctl
