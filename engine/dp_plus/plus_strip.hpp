// One strip of rows of the lcsk+ table, a vector of cells at a time.
//
// M(i, j) is the lcsk+ of the first i symbols of A and the first j of B. Where the k-strings that end at i and j are
// equal, E(i, j) is the best score whose last piece ends there:
//
//     E(i, j) = max(M(i - k, j - k) + k, E(i - 1, j - 1) + 1)
//     M(i, j) = max(M(i - 1, j), M(i, j - 1), E(i, j))
//
// Cells of one antidiagonal do not depend on each other, so a lane owns a row and stays one column behind the lane
// before it. Every term lies between M(i - k, j - k) and 2k - 1 above it, so cells need only be kept modulo a number
// that is at least 2k: up to k = 128 a cell is a byte. All this holds for any subset of the matches too.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "engine/core/sequence.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine {

// The last rows that were computed, over a range of columns, by antidiagonals.
template <class Cell>
struct PlusRows {
    std::size_t row_count;
    std::size_t first_column;
    std::size_t column_count;
    std::int64_t corner;  // the whole value of the last row's first cell
    // Each antidiagonal has a cell of M for each row, and then E + 1 for the last row. Where that row has no match, it
    // holds a value that starting a new piece does at least as well as.
    Buffer<Cell> cells;

    PlusRows(std::size_t rows, std::size_t first, std::size_t columns, std::int64_t corner_value)
        : row_count(rows),
          first_column(first),
          column_count(columns),
          corner(corner_value),
          cells(diagonal_count() * stride()) {}

    std::size_t stride() const { return row_count + 1; }
    std::size_t diagonal_count() const { return column_count + row_count - 1; }
    std::size_t last_column() const { return first_column + column_count - 1; }
    std::size_t index(std::size_t row, std::size_t column) const {
        return (column - first_column + row) * stride() + row;
    }
    // No match right of the range was counted, so rows stay level there.
    Cell at(std::size_t row, std::size_t column) const { return cells[index(row, std::min(column, last_column()))]; }
};

// Equal labels stand for equal k-strings.
struct StripLabels {
    std::span<const Position> rows;     // one for each row of the strip
    std::span<const Position> columns;  // one for each column but the first k, in which nothing matches
    Position unmatched;                 // the largest label, which no row has
};

// `above` holds the k rows before the strip. Fills `below`, which has the same columns and at least k rows.
void fill_plus_strip(const PlusRows<std::uint8_t>& above, const StripLabels& labels, PlusRows<std::uint8_t>& below,
                     const Stop& stop);
void fill_plus_strip(const PlusRows<std::uint32_t>& above, const StripLabels& labels, PlusRows<std::uint32_t>& below,
                     const Stop& stop);

}  // namespace lcsk::engine
