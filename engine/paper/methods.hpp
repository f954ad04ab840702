// The algorithms of Deorowicz and Grabowski's paper.
#pragma once

#include "engine/core/method.hpp"

namespace lcsk::engine::paper {

// The linear preprocessing, for any k and alphabet.
MatchLists match_lists_by_suffix_array(const Sequence& a, const Sequence& b, std::size_t k, const Stop& stop);
// Its peak, the lists included.
std::uint64_t suffix_array_bytes(std::uint64_t length_a, std::uint64_t length_b);

extern const Method dp;
extern const Method sparse;
extern const Method dense;
extern const Method dense_veb;
extern const Method dp_4r;

}  // namespace lcsk::engine::paper
