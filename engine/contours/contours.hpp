// `sweep` for related sequences with many matches: it steps from one score to the next, and visits only the matches
// that no other one beats in both sequences.
#pragma once

#include <optional>

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

// For lcsk alone. Returns nothing as soon as it seems that it would take longer than `other_seconds`.
std::optional<Solution> follow_contours(const Problem& problem, const MatchLists& lists, double other_seconds);

// The peak memory beyond the match lists.
std::uint64_t contours_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// Rough seconds for near copies, beyond making the match lists. No pair takes much less.
double least_contours_cost(std::uint64_t length_a, std::uint64_t length_b);

}  // namespace lcsk::engine
