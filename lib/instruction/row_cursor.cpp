#include "instruction/row_cursor.hpp"

namespace fbsgw::link {

unsigned RowCursor::advance() {
    const auto index = next_index();
    next_ = index + 1;
    at_last_row_ = next_ == table_.size();
    next_useful_pass_ = {};
    return index;
}

void RowCursor::rewind() {
    next_ = 0;
    at_last_row_ = false;
    next_useful_pass_ = {};
}

std::optional<unsigned> RowCursor::leave_out(Protocol protocol, Time now) {
    if (table_.check() != Result::ok) {
        return std::nullopt;
    }
    const auto index = next_index();
    auto& station = channel_.back_off(table_.row(index).station, protocol);
    if (takes_turn(index, station, now)) {
        return std::nullopt;
    }
    const auto so_far = index == 0 ? never : next_useful_pass_;
    advance();
    next_useful_pass_ = std::min(so_far, station.next_probe());
    return index;
}

// Rows take turns at being the probe. Some devices ignore an address that they do not have, and such a row would
// otherwise keep the good ones behind it out for ever.
bool RowCursor::takes_turn(unsigned index, BackOff& station, Time now) {
    if (turns_.size() <= index) {
        turns_.resize(table_.size());
    }
    auto& turn = turns_[index];
    const bool is_due = now >= station.next_probe();
    // A row gives way only once, since the one that has waited longer may never come round again.
    if (is_due && (turn.has_given_way || turn.asked_at <= station.longest_unasked())) {
        turn = {now};
        return true;
    }
    turn.has_given_way = is_due;
    station.note_left_out(turn.asked_at);
    return false;
}

} // namespace fbsgw::link
