// Quick looks at a pair before an exact method starts. A good chain, found in linear time, gives a minimum score that
// confines the exact methods to a band. A sample gives the number of matches, by which `auto` chooses among them.
#pragma once

#include <array>
#include <vector>

#include "engine/lcsk/strands.hpp"

namespace lcsk::engine {

// Anchors are a chain of matches too long to be chance. Short or very repetitive sequences get none.
using Anchors = std::vector<Match>;

// The anchors of the plus and the minus strand.
std::array<Anchors, 2> find_anchors(const Options& options, const Sequence& a, const Sequence& b, const Stop& stop);
std::uint64_t anchor_search_bytes(const Options& options, std::uint64_t length_a, std::uint64_t length_b);

// The score of a chain that follows the anchors, and between them always takes the nearest match.
std::int64_t greedy_score(const Problem& problem, const Anchors& anchors);

// The estimate is good where matches are dense enough for a table method to compete.
double estimate_match_count(const Problem& problem);

}  // namespace lcsk::engine
