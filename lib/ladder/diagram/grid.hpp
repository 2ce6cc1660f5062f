// Which points of a diagram are taken, while it is being laid out.
#pragma once

#include "ladder/diagram/diagram.hpp"

#include <limits>

namespace fbsgw::ladder::diagram {

class Grid {
public:
    [[nodiscard]] unsigned rows() const { return static_cast<unsigned>(rows_.size()); }

    // The column behind the last point that is taken.
    [[nodiscard]] unsigned end_of(unsigned row) const {
        return row < rows() ? static_cast<unsigned>(rows_[row].taken.size()) : 0;
    }

    void take(Point point) {
        auto& taken = at(point.row).taken;
        taken.resize(std::max<std::size_t>(taken.size(), point.column + 1));
        taken[point.column] = true;
    }

    // Keeps the rest of a row for a line that will go on.
    void reserve(Point from) { at(from.row).reserved_from = from.column; }
    // Keeps a row empty for a function's input, but lets verticals through.
    void reserve_for_input(unsigned row) { at(row).reserved_from = none - 1; }
    void release(unsigned row) { at(row).reserved_from = none; }

    [[nodiscard]] bool is_reserved(unsigned row) const { return row < rows() && rows_[row].reserved_from != none; }
    [[nodiscard]] bool is_reserved(Point point) const {
        return point.row < rows() && rows_[point.row].reserved_from <= point.column;
    }
    [[nodiscard]] bool is_free(Point point) const {
        return !is_reserved(point) && (point.column >= end_of(point.row) || !rows_[point.row].taken[point.column]);
    }

    // Whether nothing lies, or will lie, to the right of it.
    [[nodiscard]] bool is_last(Point point) const {
        return !is_reserved(point.row) && end_of(point.row) <= point.column + 1;
    }

    // The first row, from that of `point` down, with nothing to the right of its column in it or below it.
    [[nodiscard]] unsigned first_clear_row(Point point) const {
        auto row = std::max(rows(), point.row);
        while (row > point.row && is_last({row - 1, point.column})) {
            --row;
        }
        return row;
    }

private:
    static constexpr unsigned none = std::numeric_limits<unsigned>::max();

    struct Row {
        std::vector<bool> taken;
        unsigned reserved_from = none;
    };

    Row& at(unsigned row) {
        rows_.resize(std::max<std::size_t>(rows_.size(), row + 1));
        return rows_[row];
    }

    std::vector<Row> rows_;
};

} // namespace fbsgw::ladder::diagram
