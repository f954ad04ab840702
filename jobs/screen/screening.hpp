// Finds the pairs of a job that pass the screen, in time that follows the sequences and those pairs alone.
#pragma once

#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

// Gives those of `context.to_do` that pass, and has the collection release its sketches. A sequence always passes
// against its equal. It works on the threads of the caller's arena.
PairRanges screen_pairs(const SourceContext& context);

// Says so where a screened job has so many short sequences that the screen can save it little.
std::optional<std::string> hint_on_short_sequences(const Job& job, const JobLayout& layout);

}  // namespace lcsk::jobs
