// A traceback through a table that is never held whole. The rows are cut into a few parts, the state before each part
// is saved, and the parts are traced from the last to the first in the same way, down to blocks of a few rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace lcsk::engine {

inline constexpr std::size_t checkpoints_per_level = 8;

// `state` stands after row `first`, and the rows to trace are those after it, up to and with `last`. A Table has
//   State advance(const State&, first, last): the state after row `last`;
//   void trace(const State&, first, last): continues its traceback through a block of at most `block_rows` rows;
//   bool finished(): whether the traceback has reached the chain's first match.
template <class Table, class State>
void trace_by_checkpoints(Table& table, const State& state, std::size_t first, std::size_t last,
                          std::size_t block_rows) {
    if (last - first <= block_rows) {
        table.trace(state, first, last);
        return;
    }
    const std::size_t part_rows = std::max(block_rows, (last - first - 1) / checkpoints_per_level + 1);
    std::vector<State> saved;
    const auto latest = [&]() -> const State& { return saved.empty() ? state : saved.back(); };
    for (; last - first > part_rows; first += part_rows)
        saved.push_back(table.advance(latest(), first, first + part_rows));
    while (!table.finished()) {
        trace_by_checkpoints(table, latest(), first, last, block_rows);
        if (saved.empty()) return;
        saved.pop_back();
        last = std::exchange(first, first - part_rows);
    }
}

// The most states that are saved at once.
inline double checkpoint_count(double rows, double block_rows) {
    double count = 0;
    while (rows > block_rows) {
        const double part_rows = std::max(block_rows, std::ceil(rows / checkpoints_per_level));
        count += std::ceil(rows / part_rows) - 1;
        rows = part_rows;
    }
    return count;
}

}  // namespace lcsk::engine
