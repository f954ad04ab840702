// The algorithms of Deorowicz and Grabowski's paper.
#pragma once

#include "engine/core/solver.hpp"

namespace lcsk::engine::paper {

// The paper's linear preprocessing, which takes any k and alphabet.
MatchLists match_lists_by_suffix_array(const Sequence& a, const Sequence& b, std::size_t k, const Stop& stop);
// The peak memory of making the lists, which includes them.
std::uint64_t suffix_array_bytes(std::uint64_t length_a, std::uint64_t length_b);

extern const Solver dp;
extern const Solver sparse;
extern const Solver dense;
extern const Solver dense_veb;
extern const Solver dp_4r;

}  // namespace lcsk::engine::paper
