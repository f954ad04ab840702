// LCSk in O(nm / w), from one bit a cell: the parity of its score.
#pragma once

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

// The nearer the problem's minimum score is to its true score, the fewer cells are filled.
Solution solve_bit_parallel(const Problem& problem, const MatchLists& lists, std::size_t threads);

// The peak memory beyond the match lists.
std::uint64_t bit_parallel_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// Rough seconds with vectors of `lanes` bits, where the minimum score leaves `width` columns of a row.
double bit_parallel_cost(const Options& options, std::size_t rows, std::size_t columns, std::size_t width,
                         std::size_t lanes, std::size_t threads);

}  // namespace lcsk::engine
