// How ids are ordered. Tiles and shards are cut from neighbouring ids, so this decides what they share.
#pragma once

#include <span>

#include "jobs/pairs/job_layout.hpp"

namespace lcsk::jobs {

// This order follows from the job alone, so every shard cuts the same shares from it. `layout` is still numbered by
// digest, which scatters related sequences, the costly pairs, evenly. An explicit list is ordered by its connections.
void number_for_sharing(JobLayout& layout);

// Keeps together the sequences that the `earlier` jobs, oldest first, knew, so that the pairs of new ones fill whole
// tiles; and within that puts long ones first, so that the costliest tiles are not left to the end.
void number_for_working(JobLayout& layout, std::span<const JobLayout* const> earlier);

}  // namespace lcsk::jobs
