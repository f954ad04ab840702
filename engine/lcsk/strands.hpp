// From the solutions of a pair's strands to its result.
#pragma once

#include <functional>
#include <optional>

#include "engine/core/problem.hpp"
#include "engine/lcsk/indexed_sequence.hpp"
#include "engine/lcsk/settings.hpp"

namespace lcsk::engine {

// Both sequences hold a k-string.
struct IndexedPair {
    const LcskSettings& settings;
    const IndexedSequence& a;
    const IndexedSequence& b;
    std::int64_t min_score;  // as Problem::min_score
    const Stop& stop;
};

struct StrandSolution {
    Solution solution;
    Algorithm algorithm;
};

// Solves strand 0 (plus) or 1 (minus) for a minimum score, or returns nothing if its method does not suit the pair.
using StrandSolver = std::function<std::optional<StrandSolution>(std::size_t strand, std::int64_t min_score)>;

// Solves `likelier` first, so that its score is the other's minimum. The result has no similarity yet, and its score is
// under the pair's minimum if both strands' are. Returns nothing if the solver does.
std::optional<Outcome> better_strand(const IndexedPair& pair, std::size_t likelier, const StrandSolver& solve);

}  // namespace lcsk::engine
