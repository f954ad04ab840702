// Finds the local alignments of two genomes, which may overlap where either has repeats.
#pragma once

#include <vector>

#include "engine/ani/alignment.hpp"
#include "engine/ani/marker_table.hpp"
#include "engine/ani/sensitivity.hpp"
#include "engine/core/stop.hpp"

namespace lcsk::engine::ani {

// The memory that the search and the choice of blocks take, and the most bases that one alignment can have.
std::uint64_t search_bytes(std::uint64_t length_a, std::uint64_t length_b);
std::uint64_t longest_alignment(std::uint64_t length_a, std::uint64_t length_b);

// A must be no longer than B.
std::vector<Alignment> find_alignments(const MarkerTiers& a, const MarkerTiers& b, const Sensitivity& sensitivity,
                                       Strand strand, const Stop& stop);

}  // namespace lcsk::engine::ani
