// For every k-string of A, the ascending list of the places where it starts in B: the paper's MATCHLIST.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "engine/core/sequence.hpp"

namespace lcsk::engine {

// A region holds the matches that start in rows [first_row, end_row) and columns [first_column, end_column).
struct Region {
    std::size_t first_row;
    std::size_t end_row;
    std::size_t first_column;
    std::size_t end_column;

    std::size_t rows() const { return end_row - first_row; }
    std::size_t columns() const { return end_column - first_column; }
    std::size_t most_thresholds(std::size_t k) const { return divide_up(std::min(rows(), columns()), k); }

    // Returns those of the ascending columns that lie in the region.
    std::span<const Position> clip(std::span<const Position> list) const {
        if (list.empty() || (list.front() >= first_column && list.back() < end_column)) return list;
        return {std::ranges::lower_bound(list, first_column), std::ranges::lower_bound(list, end_column)};
    }
};

// Rows with equal k-strings share a group. Group 0 is empty, and stands for every row at which no k-string starts.
struct MatchLists {
    Buffer<Position> group_of_row;  // one for each symbol of A
    Buffer<Position> group_starts;  // group g owns columns[group_starts[g], group_starts[g + 1])
    Buffer<Position> columns;

    std::size_t group_count() const { return group_starts.size() - 1; }
    std::span<const Position> of_group(Position group) const {
        return {columns.data() + group_starts[group], columns.data() + group_starts[group + 1]};
    }
    std::span<const Position> of_row(std::size_t row) const { return of_group(group_of_row[row]); }

    // For each of B's columns, the group of the k-string that starts there, or `none`.
    Buffer<Position> group_of_each_column(std::size_t column_count, Position none) const {
        Buffer<Position> groups(column_count, none);
        for (Position group = 1; group < group_count(); ++group) {
            for (const Position column : of_group(group)) groups[column] = group;
        }
        return groups;
    }

    // The paper's r.
    std::uint64_t match_count() const {
        std::uint64_t count = 0;
        for (const Position group : group_of_row) count += of_group(group).size();
        return count;
    }
};

}  // namespace lcsk::engine
