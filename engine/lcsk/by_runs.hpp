// A pair whose matches are sparse, compared from the hits of a join.
#pragma once

#include "engine/lcsk/strands.hpp"
#include "engine/measure/comparer.hpp"
#include "engine/sweep/seed_join.hpp"

namespace lcsk::engine {

// Nothing where the pair proves too repetitive, and is better compared from its match lists.
std::optional<Outcome> compare_by_runs(const IndexedPair& pair, PairHits& hits);

// The peak of that, the hits included.
std::uint64_t by_runs_bytes(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b,
                            std::uint64_t hit_count);

// The hits beyond which match lists are quicker, or `memory_bytes` too little.
std::uint64_t most_hits(const LcskSettings& settings, std::uint64_t length_a, std::uint64_t length_b,
                        std::uint64_t memory_bytes);

}  // namespace lcsk::engine
