// `auto`, for a pair whose match lists are at hand: what each algorithm would cost, and which to take.
#pragma once

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

// `sweep` where nothing else fits `memory_bytes`.
Algorithm choose_algorithm(const Problem& problem, const MatchLists& lists, std::size_t threads,
                           std::uint64_t memory_bytes);

// For one strand with options.algorithm, or with whichever `auto` may pick: the peak beyond the match lists, and rough
// seconds on one thread with that many matches.
std::uint64_t solver_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);
double solver_cost(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches);

}  // namespace lcsk::engine
