// The loop that Dense and Dense-vEB share (section 3, figure 1, dense variant). They differ in how a row finds `succ`.
//
// Invariant: THRESH[i][h] is the shortest prefix of B that has h k-strings in common with the rows up to i. It is a
// plain array, copied from row to row, and the last k + 1 of them are kept: O(n) words, since l <= n / k.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "engine/paper/back_links.hpp"

namespace lcsk::engine::paper {

class ThresholdRows {
public:
    static constexpr Position infinity = std::numeric_limits<Position>::max();

    ThresholdRows(const Region& region, std::size_t k, BackLinks* links)
        : region_(region),
          k_(k),
          links_(links),
          stride_(region.most_thresholds(k) + 1),
          cells_((k + 1) * stride_),
          sizes_(k + 1, 1) {
        for (std::size_t slot = 0; slot <= k; ++slot) cells_[slot * stride_] = region.first_column;
    }

    // Calls `update(row)` for every row of the region, which is to call one of the two walks, and returns the LCSk.
    template <class Update>
    std::size_t sweep(const Stop& stop, Update update) {
        for (row_ = region_.first_row; row_ < region_.end_row; ++row_) {
            stop.check();
            const std::size_t above = std::exchange(slot_, next_slot());
            sizes_[slot_] = sizes_[above];
            std::copy_n(&cells_[above * stride_], sizes_[above], &cells_[slot_ * stride_]);  // line 6
            update(row_);
        }
        return sizes_[slot_] - 1;
    }

    // The figure's lines 8 to 10. `successor(column)` is the row's first match from that column on, or
    // infinity.
    template <class Successor>
    void walk_thresholds(Successor successor) {
        const std::span<const Position> earlier = k_above();
        for (std::size_t rank = 1; rank <= earlier.size(); ++rank) {
            const Position column = successor(earlier[rank - 1]);
            if (column >= region_.end_column) return;
            offer(rank, column);
        }
    }

    // Gets the same result from one binary search for each match.
    void walk_matches(std::span<const Position> columns) {
        const std::span<const Position> earlier = k_above();
        auto after = earlier.begin();
        for (const Position column : region_.clip(columns)) {
            after = std::upper_bound(after, earlier.end(), column);
            offer(after - earlier.begin(), column);
        }
    }

    static double bytes(const ProblemSize& size) {
        return (size.k + 1) * sizeof(Position) * (size.most_thresholds() + 2) + back_link_bytes(size);
    }

private:
    std::size_t next_slot() const { return slot_ == k_ ? 0 : slot_ + 1; }
    std::span<const Position> k_above() const { return {&cells_[next_slot() * stride_], sizes_[next_slot()]}; }

    // The figure's lines 11 to 15.
    void offer(std::size_t rank, Position column) {
        Position& threshold = cells_[slot_ * stride_ + rank];
        if (rank == sizes_[slot_]) {
            ++sizes_[slot_];
        } else if (column + k_ >= threshold) {
            return;
        }
        threshold = static_cast<Position>(column + k_);
        if (links_ != nullptr) links_->lowered(rank, row_, column);
    }

    Region region_;
    std::size_t k_;
    BackLinks* links_;
    std::size_t stride_;
    Buffer<Position> cells_;  // a ring of arrays; rank 0 holds the region's left edge, for the paper's minus infinity
    std::vector<Position> sizes_;
    std::size_t slot_ = 0;
    std::size_t row_ = 0;
};

}  // namespace lcsk::engine::paper
