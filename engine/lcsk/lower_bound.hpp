// Quick looks at a pair before an exact method starts. A good chain, found in linear time, gives a minimum score that
// confines the exact methods to a band. A filter rules out a losing strand, and a sample gives the number of matches,
// by which `auto` chooses.
#pragma once

#include <array>
#include <vector>

#include "engine/lcsk/strands.hpp"

namespace lcsk::engine {

// Anchors are a chain of matches too long to be chance. Short or purely periodic sequences get none.
using Anchors = std::vector<Match>;

// The anchors of the plus and the minus strand. `a` and `b` are the pair's symbols.
std::array<Anchors, 2> find_anchors(const IndexedPair& pair, const Sequence& a, const Sequence& b);
std::uint64_t anchor_search_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// The score of a chain that follows the anchors, and between them always takes the nearest match.
std::int64_t greedy_score(const Problem& problem, const Anchors& anchors);

// True only if too few of B's k-strings are anywhere in A for the minimum score. Takes less memory than find_anchors.
bool shares_too_little(const Problem& problem);

// The estimate is good where matches are dense enough for a table method to compete.
double estimate_match_count(const Problem& problem);

}  // namespace lcsk::engine
