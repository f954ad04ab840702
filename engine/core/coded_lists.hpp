// Match lists for k-strings short enough to be their own 32-bit keys: many times quicker than a suffix array.
#pragma once

#include "engine/core/match_lists.hpp"

namespace lcsk::engine {

inline bool k_strings_fit_codes(Alphabet alphabet, std::uint64_t k) {
    return k <= 32 / symbol_bits(alphabet);
}

MatchLists match_lists_by_codes(const Sequence& a, const Sequence& b, std::size_t k);

// Returns the peak memory of making the lists, which includes them.
std::uint64_t coded_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

}  // namespace lcsk::engine
