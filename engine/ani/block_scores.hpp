// Step 4 of `ani`: the exact LCSk of each block, over all the matches within it and not only its anchors.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/ani/genome.hpp"
#include "engine/lcsk/strands.hpp"
#include "engine/sweep/runs.hpp"

namespace lcsk::engine::ani {

// Both give a solution for each block, with rows and columns counted from the block's corner. Blocks ascend by row.

// `runs` must hold all the pair's maximal matches of k or more. Nothing where a block is too repetitive for them.
std::optional<std::vector<Solution>> solve_blocks_by_runs(const IndexedPair& pair, std::span<const AlignedBlock> blocks,
                                                          const PairRuns& runs);

// Compares each block as a pair of sequences of its own, by whichever method suits it.
std::vector<Solution> solve_blocks_as_pairs(const IndexedPair& pair, std::span<const AlignedBlock> blocks);
std::uint64_t blocks_as_pairs_bytes(const Options& options, std::uint64_t length);
double blocks_as_pairs_cost(const Options& options, std::uint64_t length);

}  // namespace lcsk::engine::ani
