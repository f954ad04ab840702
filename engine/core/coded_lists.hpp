// Match lists from the codes of the k-strings, which is many times quicker than a suffix array where k is short.
#pragma once

#include "engine/core/match_lists.hpp"

namespace lcsk::engine {

inline bool k_strings_fit_codes(Alphabet alphabet, std::uint64_t k) {
    return k <= 32 / symbol_bits(alphabet);
}

// The k-strings must fit codes.
MatchLists match_lists_by_codes(const Sequence& a, const Sequence& b, std::size_t k);

// Peak memory of making those lists, the lists included; and of the finished lists alone.
std::uint64_t coded_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);
std::uint64_t finished_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// A table with an entry for every code is the quickest way while it is not much longer than the sequences.
bool code_table_is_small(Alphabet alphabet, std::size_t k, std::uint64_t total_length);

// Replaces `lists` by those of one region, for any k. Their row 0 is the region's first row.
void list_region(const Sequence& a, const Sequence& b, std::size_t k, const Region& region, MatchLists& lists);
// The peak memory of that for any region within these sizes.
std::uint64_t region_lists_bytes(const Options& options, std::uint64_t rows, std::uint64_t columns);

}  // namespace lcsk::engine
