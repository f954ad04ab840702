// The algorithms of Deorowicz and Grabowski's paper, behind one interface.
#pragma once

#include <cstdint>

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine::paper {

// The linear preprocessing, for any k and alphabet.
MatchLists match_lists_by_suffix_array(const Sequence& a, const Sequence& b, std::size_t k, const Stop& stop);
// Its peak, the lists included.
std::uint64_t suffix_array_bytes(std::uint64_t length_a, std::uint64_t length_b);

// `algorithm` is dp, sparse, dense, dense_veb or dp_4r.
Solution solve(Algorithm algorithm, const Problem& problem, const MatchLists& lists);

// The peak of `solve` with options.algorithm, beyond the match lists.
std::uint64_t solve_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);
// Rough seconds that it takes for one strand with that many matches.
double solve_cost(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches);

}  // namespace lcsk::engine::paper
