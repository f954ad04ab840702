// `sweep` for pairs with too many runs to hold: it visits the matches row by row and stores none of them.
#pragma once

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

// Where `lists` is null, it lists the matches itself, for some rows at a time and only within the band.
// `match_count` is an estimate, and bears only on speed.
Solution sweep_rows(const Problem& problem, const MatchLists* lists, double match_count);

// The peak memory of the lists that it makes itself.
std::uint64_t block_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// The peak memory beyond the match lists.
std::uint64_t sweep_rows_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// Rough seconds, where the minimum score leaves `width` columns of a row and that many matches in all.
double sweep_rows_cost(const Options& options, std::uint64_t rows, std::uint64_t width, double matches);

}  // namespace lcsk::engine
