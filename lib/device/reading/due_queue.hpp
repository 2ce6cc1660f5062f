// Of the things that are due, the one with the earliest deadline comes first.
#pragma once

#include "base/time.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

namespace fbsgw::device {

struct Turn {
    Time due = never;
    Time deadline = never;
    std::size_t item = 0;
};

class DueQueue {
public:
    void clear() {
        waiting_.clear();
        ready_.clear();
    }

    void add(const Turn& turn) {
        waiting_.push_back(turn);
        std::ranges::push_heap(waiting_, is_due_later);
    }

    // If nothing is due, the one that will be first.
    Turn peek(Time now) {
        while (!waiting_.empty() && waiting_.front().due <= now) {
            std::ranges::pop_heap(waiting_, is_due_later);
            ready_.push_back(waiting_.back());
            waiting_.pop_back();
            std::ranges::push_heap(ready_, is_less_urgent);
        }
        if (!ready_.empty()) {
            return ready_.front();
        }
        return waiting_.empty() ? Turn{} : waiting_.front();
    }

    // What peek() has found due.
    Turn take() {
        std::ranges::pop_heap(ready_, is_less_urgent);
        const auto turn = ready_.back();
        ready_.pop_back();
        return turn;
    }

    // Makes the chosen items due by then.
    template <typename IsChosen>
    void bring_forward(Time due, Time deadline, IsChosen is_chosen) {
        for (auto& turn : waiting_) {
            if (turn.due > due && is_chosen(turn.item)) {
                turn = {due, std::min(deadline, turn.deadline), turn.item};
            }
        }
        std::ranges::make_heap(waiting_, is_due_later);
    }

private:
    static bool is_due_later(const Turn& a, const Turn& b) { return a.due > b.due; }
    static bool is_less_urgent(const Turn& a, const Turn& b) {
        return std::tie(a.deadline, a.item) > std::tie(b.deadline, b.item);
    }

    std::vector<Turn> waiting_; // both are heaps
    std::vector<Turn> ready_;
};

} // namespace fbsgw::device
