// Turns a pair's hits into its runs: all its maximal matches of at least k symbols.
#pragma once

#include <array>

#include "engine/core/problem.hpp"
#include "engine/sweep/seed_join.hpp"

namespace lcsk::engine {

// For the plus and the minus strand, ordered by row and then column. On the minus strand, columns count along B's
// reverse complement.
using PairRuns = std::array<Buffer<Match>, 2>;

// Frees the hits as it goes.
PairRuns find_runs(const SeedScheme& scheme, const SeedIndex& a, const SeedIndex& b, std::size_t k, PairHits& hits,
                   const Stop& stop);

// How many rows lie in at least one run.
std::uint64_t covered_rows(std::span<const Match> runs);

}  // namespace lcsk::engine
