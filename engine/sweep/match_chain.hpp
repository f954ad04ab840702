// The best chain of listed matches, where nothing is known of the sequences and coordinates may be of any size.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lcsk/lcsk.hpp"

namespace lcsk::engine {

// Keeps its working memory from one list of matches to the next.
class MatchChain {
public:
    MatchChain(std::int64_t k, Measure measure) : k_(k), plus_(measure == Measure::lcsk_plus) {}

    // The matches are distinct, not negative, and sorted by a_start and then b_start.
    std::int64_t best_score(std::span<const lcsk::Match> matches);
    // A chain with the score of the last call, which was given the same matches.
    std::vector<Run> trace(std::span<const lcsk::Match> matches) const;

private:
    static constexpr std::size_t none = SIZE_MAX;

    struct ScoredMatch {
        std::int64_t score = 0;
        std::size_t match = none;
    };

    ScoredMatch best_among(std::span<const lcsk::Match> ended, std::int64_t last_column) const;
    ScoredMatch best_in_tree(std::int64_t last_column) const;
    void add_to_tree(std::int64_t column, ScoredMatch chain);

    std::int64_t k_;
    bool plus_;
    std::vector<ScoredMatch> links_;  // for each match, the best score that ends with it, and the match before it
    ScoredMatch best_;
    std::vector<std::int64_t> columns_;  // the distinct b_starts, ascending
    std::vector<ScoredMatch> tree_;      // Fenwick tree of maxima over their ranks
};

}  // namespace lcsk::engine
