// A pair whose matches are sparse, compared from the hits of a join.
#pragma once

#include "engine/lcsk/strands.hpp"
#include "engine/sweep/run_grid.hpp"
#include "engine/sweep/runs.hpp"

namespace lcsk::engine {

// A thread keeps this working memory from one pair to the next.
struct JoinedPairScratch {
    std::array<StrandRuns, 2> runs;
    std::array<RunGrid, 2> grids;
    Buffer<Match> kept;
    Buffer<Match> spare;
};

// `pair` is the join's pair of that number. Returns nothing where it proves too repetitive, and is better compared from
// its match lists.
std::optional<Outcome> compare_joined_pair(const IndexedPair& pair, const SeedJoin& join, std::size_t number,
                                           JoinedPairScratch& scratch);

// The most memory that compare_joined_pair can take, beyond the hits.
std::uint64_t joined_pair_bytes(const IndexedPair& pair, const SeedJoin& join, std::size_t number);
// Real genomes of these lengths seldom need more than this, hits included, however closely they are related.
std::uint64_t usual_joined_pair_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b);

// Rough seconds on one thread for a pair in a tile, midway between related and unrelated.
double joined_pair_cost(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b);

// Beyond this many hits, match lists are quicker, or another way that takes `other_seconds`, or `memory_bytes` is too
// little.
std::uint64_t most_hits(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b,
                        std::uint64_t memory_bytes, double other_seconds);

}  // namespace lcsk::engine
