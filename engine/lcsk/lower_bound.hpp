// A good chain found in linear time. Its score is a floor that confines the exact methods to a band.
#pragma once

#include <array>
#include <vector>

#include "engine/core/match_lists.hpp"
#include "engine/lcsk/strands.hpp"

namespace lcsk::engine {

// For each strand, a chain of matches too long to be chance. It is empty for short or very repetitive sequences.
std::array<std::vector<Match>, 2> find_anchors(const IndexedPair& pair);

// The score of a chain that follows the anchors, and between them always takes the nearest match.
std::int64_t greedy_score(const Problem& problem, const MatchLists& lists, std::span<const Match> anchors);

}  // namespace lcsk::engine
