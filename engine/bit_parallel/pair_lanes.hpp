// Scores many short pairs at once, one in each bit of a vector.
#pragma once

#include <span>

#include "engine/bit_parallel/symbol_planes.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine {

struct LanePair {
    const SymbolPlanes* rows;
    const SymbolPlanes* columns;
    std::int64_t score = 0;
};

// Beyond these values of k, matches are so rare that `sweep` is quicker.
bool pair_lanes_can_do(Alphabet alphabet, std::uint64_t k);

// Fills in the LCSk of at most lane_count() pairs. All take as long as the most rows times the most columns among them.
void score_pairs_in_lanes(Alphabet alphabet, std::size_t k, std::span<LanePair> pairs, const Stop& stop);

// Peak memory and rough seconds of one such call.
std::uint64_t pair_lanes_bytes(const Options& options, std::uint64_t rows, std::uint64_t columns);
double pair_lanes_cost(const Options& options, std::uint64_t rows, std::uint64_t columns);

}  // namespace lcsk::engine
