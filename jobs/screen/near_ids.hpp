// Where few sequences are set against many, one pass over the sketches rules out most of the many, and holds none of
// them.
#pragma once

#include <span>
#include <vector>

#include "engine/sketch/screen.hpp"
#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

// Says of each id whether it is asked, or may pass the screen with one that is. Where many are asked, all may.
std::vector<bool> find_near_ids(const SourceContext& context, const engine::Screen& screen,
                                std::span<const SequenceId> asked);

// Gives `context.to_do`, less the pairs that such a pass rules out.
PairRanges near_pairs(const SourceContext& context, const engine::Screen& screen);

}  // namespace lcsk::jobs
