// The algorithms that come as a Solver, which are the paper's and the table of `lcsk+`, behind one interface.
#pragma once

#include <cstdint>

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

// `algorithm` is dp, sparse, dense, dense_veb or dp_4r.
Solution solve_with(Algorithm algorithm, const Problem& problem, const MatchLists& lists);

// The peak memory of solve_with for options.algorithm, beyond the match lists.
std::uint64_t listed_solver_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);
// The rough seconds that it takes for one strand with that many matches.
double listed_solver_cost(const Options& options, std::uint64_t length_a, std::uint64_t length_b, double matches);

}  // namespace lcsk::engine
