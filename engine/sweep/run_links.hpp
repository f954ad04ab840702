// Back-links for the chaining of runs. There are at most a few for each run, so none is reclaimed.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "engine/core/problem.hpp"

namespace lcsk::engine {

class RunLinks {
public:
    using Id = std::uint32_t;
    static constexpr Id none = 0;

    // Where no chain is wanted, nothing is stored and every link is `none`.
    explicit RunLinks(bool wanted) : wanted_(wanted) {}

    // `rest` goes from where the chain enters a run to the run's end.
    Id add(Match rest, Id parent) {
        if (!wanted_) return none;
        links_.push_back({rest, parent});
        return static_cast<Id>(links_.size());
    }

    // Notes the link behind the scores from `low` to `high`.
    void set(std::size_t low, std::size_t high, Id link) {
        if (!wanted_) return;
        if (of_score_.size() <= high) of_score_.resize(high + 1, none);
        std::fill(&of_score_[low], &of_score_[high] + 1, link);
    }
    Id of_score(std::size_t score) const { return score < of_score_.size() ? of_score_[score] : none; }

    // Each run is followed for as long as it keeps clear of the next, in whole multiples of `step` symbols.
    std::vector<Match> trace(std::size_t score, Position step) const {
        std::vector<Match> chain;
        for (Id id = of_score(score); id != none; id = links_[id - 1].parent) {
            Match piece = links_[id - 1].rest;
            if (!chain.empty()) {
                const Match& next = chain.back();
                if (next.row <= piece.row || next.column <= piece.column) continue;
                piece.length = std::min({piece.length, next.row - piece.row, next.column - piece.column});
            }
            piece.length -= piece.length % step;
            if (piece.length > 0) chain.push_back(piece);
        }
        std::reverse(chain.begin(), chain.end());
        return chain;
    }

private:
    struct Link {
        Match rest;
        Id parent;
    };

    bool wanted_;
    Buffer<Link> links_;
    Buffer<Id> of_score_;
};

}  // namespace lcsk::engine
