// A match follows the best chain whose last match starts at least k rows above it and k columns left of it. For lcsk+
// it may instead lengthen by one the chain that ends with the match just before it on its diagonal (Pavetić, Žužić and
// Šikić, arXiv 1407.2407). Matches enter a tree of prefix maxima once they have ended. Cost: O(r log r).

#include "engine/sweep/match_chain.hpp"

#include <algorithm>
#include <utility>

namespace lcsk::engine {
namespace {

// Up to here, trying every earlier match is quicker than sorting the columns.
constexpr std::size_t most_without_tree = 32;

}  // namespace

std::int64_t MatchChain::best_score(std::span<const lcsk::Match> matches) {
    const bool by_tree = matches.size() > most_without_tree;
    if (by_tree) {
        columns_.resize(matches.size());
        std::ranges::transform(matches, columns_.begin(), &lcsk::Match::b_start);
        std::ranges::sort(columns_);
        columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
        tree_.assign(columns_.size() + 1, {});
    }
    links_.resize(matches.size());
    best_ = {};
    std::size_t ended = 0;
    std::size_t neighbour = 0;
    for (std::size_t index = 0; index < matches.size(); ++index) {
        const auto [row, column] = matches[index];
        for (; matches[ended].a_start <= row - k_; ++ended) {
            if (by_tree) add_to_tree(matches[ended].b_start, {links_[ended].score, ended});
        }
        ScoredMatch link = by_tree ? best_in_tree(column - k_) : best_among(matches.first(ended), column - k_);
        link.score += plus_ ? k_ : 1;
        if (plus_) {
            const auto start_of = [&](std::size_t of) { return std::pair(matches[of].a_start, matches[of].b_start); };
            const std::pair before(row - 1, column - 1);
            while (start_of(neighbour) < before) ++neighbour;
            if (start_of(neighbour) == before && links_[neighbour].score + 1 >= link.score) {
                link = {links_[neighbour].score + 1, neighbour};
            }
        }
        links_[index] = link;
        if (link.score > best_.score) best_ = {link.score, index};
    }
    return best_.score;
}

std::vector<Run> MatchChain::trace(std::span<const lcsk::Match> matches) const {
    std::vector<Run> runs;
    for (std::size_t index = best_.match; index != none; index = links_[index].match) {
        const auto [row, column] = matches[index];
        const std::int64_t step = runs.empty() ? INT64_MAX : runs.back().a_start - row;
        if (!runs.empty() && step <= k_ && runs.back().b_start - column == step) {
            runs.back() = {row, column, runs.back().length + step};
        } else {
            runs.push_back({row, column, k_});
        }
    }
    std::ranges::reverse(runs);
    return runs;
}

MatchChain::ScoredMatch MatchChain::best_among(std::span<const lcsk::Match> ended, std::int64_t last_column) const {
    ScoredMatch best;
    for (std::size_t index = 0; index < ended.size(); ++index) {
        if (ended[index].b_start <= last_column && links_[index].score > best.score)
            best = {links_[index].score, index};
    }
    return best;
}

MatchChain::ScoredMatch MatchChain::best_in_tree(std::int64_t last_column) const {
    ScoredMatch best;
    std::size_t node = std::ranges::upper_bound(columns_, last_column) - columns_.begin();
    for (; node > 0; node &= node - 1) {
        if (tree_[node].score > best.score) best = tree_[node];
    }
    return best;
}

// Each node on the way up covers the one before it, so the first that is no lower ends the climb.
void MatchChain::add_to_tree(std::int64_t column, ScoredMatch chain) {
    std::size_t node = std::ranges::upper_bound(columns_, column) - columns_.begin();
    for (; node < tree_.size() && tree_[node].score < chain.score; node += node & -node) tree_[node] = chain;
}

}  // namespace lcsk::engine
