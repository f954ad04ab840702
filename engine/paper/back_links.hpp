// Chains for the methods that keep THRESH (section 3): every lowered threshold links to the one it was built on.
//
// Departure: the paper keeps every link, O(r) or O(nl) words. Here links that no threshold reaches are reclaimed. Where
// matches are dense that still leaves about l^(4/3) alive, so past a budget a chain gets a link only for its first
// match in each of eight stripes of rows. The gaps in the winning chain are then solved as regions of their own, an
// eighth of the area in all. Memory stays O(n).
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "engine/core/chain_links.hpp"
#include "engine/paper/algorithms.hpp"

namespace lcsk::engine::paper {

class BackLinks {
public:
    BackLinks(const Region& region, std::size_t k);

    // The match at (row, column) lowered the threshold of that rank, counted from 1. Rows must not fall.
    void lowered(std::size_t rank, std::size_t row, Position column);

    // The linked matches of a chain of that length. Each has its rank in place of its length.
    std::vector<Match> finish(std::size_t score);
    std::size_t end_of_stripe(std::size_t row) const;

private:
    struct Change {
        Position row;
        Position rank;
        ChainLinks::Id link;
    };

    void apply_changes_up_to(std::size_t row);

    Region region_;
    std::size_t k_;
    std::size_t stripe_rows_;
    std::size_t link_budget_;
    ChainLinks links_;
    std::vector<ChainLinks::Id> link_of_rank_;  // by rank, as THRESH stood k rows ago
    std::deque<Change> recent_;
};

// Returns the LCSk of a region, and reports to `links` unless that is null.
using ThresholdPass = std::function<std::size_t(const Region& region, BackLinks* links)>;

Solution solve_by_thresholds(const Problem& problem, const ThresholdPass& pass);
double back_link_bytes(const ProblemSize& size);

}  // namespace lcsk::engine::paper
