#include "device/reading/refusal_search.hpp"

namespace fbsgw::device {

RefusalSearch::RefusalSearch(std::vector<Place> values, bool is_mixed)
    : values_{std::move(values)}, is_mixed_{is_mixed}, suspects_{{0, values_.size()}}, next_{suspects_.back()},
      is_confirming_{values_.size() == 1} {}

Read RefusalSearch::read_of(Part part) const {
    Read read;
    for (const auto& value : std::span{values_}.subspan(part.begin, part.size())) {
        if (read.empty() || (is_mixed_ && (value.origin != read.back().origin || value.first > read.back().end()))) {
            read.push_back(value);
        } else {
            read.back() = read.back().through(value);
        }
    }
    return read;
}

void RefusalSearch::record(link::Fault answer) {
    const auto asked = std::exchange(next_, std::nullopt).value_or(Part{});
    answers_[asked] = answer;
    if (std::exchange(is_confirming_, false)) {
        suspects_.pop_back();
        if (answer) {
            found_.push_back({cause_of(asked), read_of(asked), answer});
        }
    }
    while (!next_ && !suspects_.empty()) {
        examine(suspects_.back());
    }
}

// If not, it is asked next.
bool RefusalSearch::knows(Part part) {
    if (!answers_.contains(part)) {
        next_ = part;
    }
    return !next_;
}

// Goes as far as the answers so far allow, and starts over after the next one.
void RefusalSearch::examine(Part part) {
    if (!is_refused(part)) {
        suspects_.pop_back();
        return;
    }
    if (part.size() == 1) {
        confirm(part);
        return;
    }
    const auto middle = part.begin + part.size() / 2;
    const Part front{part.begin, middle};
    const Part back{middle, part.end};
    if (!knows(front) || !knows(back)) {
        return;
    }
    if (is_refused(front) || is_refused(back)) {
        suspects_.back() = back;
        suspects_.push_back(front);
        return;
    }
    const Part seam{middle - 1, middle + 1};
    if (!knows(seam)) {
        return;
    }
    if (is_refused(seam)) {
        confirm(seam);
        return;
    }
    // Only the size is left. The shortest read that is too long ends behind `taken`, and at `refused` at the latest.
    auto refused = part.end;
    for (auto taken = middle; refused - taken > 1;) {
        const Part tried{part.begin, (taken + refused) / 2};
        if (!knows(tried)) {
            return;
        }
        (is_refused(tried) ? refused : taken) = tried.end;
    }
    confirm({part.begin, refused});
}

void RefusalSearch::confirm(Part part) {
    next_ = part;
    is_confirming_ = true;
}

Refusal::Cause RefusalSearch::cause_of(Part part) const {
    using enum Refusal::Cause;
    if (part.size() != 2) {
        return part.size() == 1 ? value : size;
    }
    return read_of(part).size() == 1 ? crossing : mixing;
}

} // namespace fbsgw::device
