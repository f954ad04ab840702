// The exact LCSk of each block, over all the matches within it and not only those of its alignment.
#pragma once

#include <span>
#include <vector>

#include "engine/ani/alignment.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine::ani {

// A solution for each block, with rows and columns counted from the block's corner.
std::vector<Solution> solve_blocks(std::span<const Alignment> blocks, const Genome& a, const Genome& b,
                                   const Options& options, std::uint64_t memory_bytes, const Stop& stop);

// Where each block aligns a part of the genome with itself, its chain needs no search.
std::vector<Solution> solve_equal_blocks(std::span<const Alignment> blocks, const Genome& genome, std::uint64_t k);

// The least memory in which a block of this length is solved.
std::uint64_t block_solving_bytes(const Options& options, std::uint64_t length);

// Rough seconds for solving blocks of this total length.
double block_solving_cost(const Options& options, std::uint64_t length);

}  // namespace lcsk::engine::ani
