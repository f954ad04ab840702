// `sparse` (section 3, figure 1, sparse variant): Hunt and Szymanski's method, which visits only the r matches.
//
// Invariant: the key of rank h in THRESH[i] is the shortest prefix of B that has h k-strings in common with the rows up
// to i. A match extends the best chain that ends k rows earlier, so it reads THRESH[i - k]: an old version of one
// persistent tree.
// Cost: O(n + r log l) time. Only the last k versions are kept, each of at most l <= n / k nodes, so O(n) words.
//
// Departures: the sentinels are not stored, as ranks 0 and size + 1 stand for them. Rows and columns here are where
// k-strings start, and thresholds are where they end. `pred` and `rank` are one descent. `decrease` rewrites a key in
// place, since the order of keys cannot change. A version is kept only for a row that changed something.

#include <cmath>
#include <deque>

#include "engine/paper/back_links.hpp"
#include "engine/paper/persistent_tree.hpp"

namespace lcsk::engine::paper {
namespace {

struct Version {
    std::size_t visible_from_row;
    PersistentTree thresholds;
};

std::size_t solve_region(const Problem& problem, const MatchLists& lists, const Region& region, BackLinks* links) {
    const std::size_t k = problem.k;
    PersistentTree::Pool pool;
    PersistentTree current(pool);  // THRESH[i]
    PersistentTree k_above(pool);  // THRESH[i - k]
    std::deque<Version> between;

    for (std::size_t row = region.first_row; row < region.end_row; ++row) {
        problem.stop.check();
        if (!between.empty() && between.front().visible_from_row == row) {
            k_above = between.front().thresholds;
            between.pop_front();
        }
        bool changed = false;
        for (const Position column : region.clip(lists.of_row(row))) {  // line 8
            const std::size_t rank = k_above.rank(column) + 1;          // lines 9 and 10
            const auto end = static_cast<Position>(column + k);
            if (rank > current.size()) {
                current.insert(end);                  // lines 14 and 15
            } else if (end < current.select(rank)) {  // lines 11 and 12
                current.decrease(rank, end);          // line 13
            } else {
                continue;
            }
            changed = true;
            if (links != nullptr) links->lowered(rank, row, column);
        }
        if (changed) between.push_back({row + k, current});  // line 6
    }
    return current.size();
}

Solution solve_sparse(const Problem& problem, const MatchLists& lists) {
    return solve_by_thresholds(
        problem, [&](const Region& region, BackLinks* links) { return solve_region(problem, lists, region, links); });
}

// The pool is held twice while it grows.
double sparse_bytes(const ProblemSize& size) {
    const double nodes = (size.k + 1) * size.most_thresholds();
    return 2 * sizeof(PersistentTree::Node) * nodes + sizeof(Version) * size.k + back_link_bytes(size);
}

double sparse_seconds(const ProblemSize& size, double matches) {
    const double levels = std::log2(2 + std::min(size.most_thresholds(), matches));
    return 3e-9 * size.rows + (size.want_chain ? 9e-9 : 7e-9) * matches * levels;
}

}  // namespace

const Solver sparse{solve_sparse, sparse_bytes, sparse_seconds};

}  // namespace lcsk::engine::paper
