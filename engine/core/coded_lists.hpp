// Match lists from the codes of the k-strings, which is many times quicker than a suffix array.
#pragma once

#include "engine/core/match_lists.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

MatchLists match_lists_by_codes(const Sequence& a, const Sequence& b, std::size_t k, const Stop& stop);

// The same matches with A and B trading places. Groups keep their numbers.
MatchLists transposed(const MatchLists& lists, std::size_t column_count);

// Peak memory of making those lists, the lists included; and of the finished lists alone.
std::uint64_t coded_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);
std::uint64_t finished_lists_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// A table with an entry for every code is the quickest way while it is not much longer than the sequences.
bool code_table_is_small(Alphabet alphabet, std::size_t k, std::uint64_t total_length);

// Replaces `lists` by those of one region. Their row 0 is the region's first row.
void list_region(const Problem& problem, const Region& region, MatchLists& lists);
// The peak memory of that for any region within these sizes.
std::uint64_t region_lists_bytes(const Options& options, std::uint64_t rows, std::uint64_t columns);

}  // namespace lcsk::engine
